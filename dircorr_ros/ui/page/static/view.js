// One canvas, and the order in which a moment is drawn on it.

import { Camera } from "./camera.js";
import { drawKeys } from "./compass.js";
import { COLOURS, Painter } from "./painter.js";
import { drawCrossing, drawEarlierPlans, drawFan, drawPlan, drawPresses, drawTrail } from "./paths.js";
import { drawArm, drawGauge, drawRobot } from "./robot.js";
import { drawFloor, drawPlace, drawRoom, drawTasks, gridSpacing, labelRoom } from "./room.js";

const COMPASS = 34; // px from the hub of a small view's keys to their rim

export class View {
  #backdrop = { canvas: new OffscreenCanvas(1, 1), shows: [] };

  constructor(canvas, angles, inset) {
    Object.assign(this, { canvas, angles, inset });
  }

  /** `moment` is the node's state with everything that moves eased into place; see stage.js. */
  draw(moment) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    const { scene, bounds, path, pose, success } = moment;
    const small = this.inset || (!scene.planar && width < 420);
    const camera = new Camera(this.angles, bounds, this.#frame(width, height, scene.planar));
    const painter = new Painter(cleared(this.canvas, width, height), camera, small);
    this.camera = camera;

    painter.context.globalAlpha = 1;
    painter.context.drawImage(this.#drawnBackdrop(moment, painter, width, height), 0, 0, width, height);
    if (scene.kind === "arm" && pose) drawArm(painter, scene, pose);
    if (path) {
      if (scene.planar) {
        drawRoom(painter, scene, success);
        painter.drawWaiting();
      }
      drawPlan(painter, path, success ? COLOURS.good : COLOURS.plan, moment.join);
    }
    if (!path || !scene.planar) drawRoom(painter, scene, success);
    painter.drawWaiting();
    drawTrail(painter, moment.trail);
    for (const gate of path ? scene.gates : []) drawCrossing(painter, path, gate, success ? COLOURS.good : COLOURS.gate);
    drawTasks(painter, moment.tasks);
    if (moment.aimed) drawPlace(painter, moment.aimed, COLOURS.text);
    painter.drawWaiting();
    if (!small) labelRoom(painter, scene);
    if (pose) drawRobot(painter, scene, pose);
    if (pose && moment.gauge && !small) drawGauge(painter, pose.position, moment.gauge);
    drawPresses(painter, moment.presses, moment.ripple, moment.tasks.length > 0);

    if (scene.keys.length && !scene.planar) {
      const corner = small ? COMPASS + 3 : 74;
      const hub = this.inset && width > height ? [width - corner, corner] : [corner, height - corner];
      drawKeys(painter, scene.keys, moment.pushes, pose?.links, hub, small ? 3 : 6);
    } else if (scene.keys.length && pose) {
      drawKeys(painter, scene.keys, moment.pushes, pose.links, camera.project(pose.position), 8 + Math.max(12, scene.radius * camera.pixels));
    }
    if (!small) painter.text(`grid ${gridSpacing(bounds)} m`, [width - 38, 16], { size: 11 });
  }

  /** What lies behind all else. It takes longest to draw and seldom changes, so it is kept. */
  #drawnBackdrop({ scene, bounds, fan, earlier }, { camera, small }, width, height) {
    const { canvas, shows: before } = this.#backdrop;
    const shows = [fan, earlier, JSON.stringify([this.angles, bounds, this.canvas.width, this.canvas.height])];
    if (shows.some((part, at) => part !== before[at])) {
      const painter = new Painter(cleared(canvas, width, height), camera, small);
      drawFloor(painter, bounds, scene.planar);
      drawFan(painter, fan);
      drawEarlierPlans(painter, earlier ?? []);
      this.#backdrop.shows = shows;
    }
    return canvas;
  }

  /** The part of the canvas for the scene. An inset leaves room for its keys. */
  #frame(width, height, planar) {
    const [side, top, bottom] = this.inset ? [10, 24, 10] : planar ? [24, 34, 34] : [8, 26, 6];
    const frame = { left: side, top, width: width - 2 * side, height: height - top - bottom };
    if (!this.inset) return frame;
    const room = 2 * COMPASS - 6;
    if (width > 2 * height) return { left: 44, top: bottom, width: frame.width - room - 40, height: height - 2 * bottom };
    if (width > height && this.angles.elevation === 0) return { ...frame, top: top + room / 2, height: frame.height - room / 2 };
    return height > 1.5 * width ? { ...frame, height: frame.height - room } : frame;
  }
}

/** An empty context that takes CSS pixels. */
function cleared(canvas, width, height) {
  const ratio = Math.min(devicePixelRatio, 2);
  const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}
