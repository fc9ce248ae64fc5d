// A view from above or from the side, and the order in which a moment is drawn on it. It needs no WebGL.

import { Camera } from "../views/camera.js";
import { changedParts, View } from "../views/view.js";
import { cleared, Painter } from "./painter.js";
import { drawBand, drawEarlierPlans, drawFan, drawPlan, drawTrail } from "./paths.js";
import { drawRobot } from "./robot.js";
import { drawFloor, drawRoom, drawZones } from "./room.js";

export class FlatView extends View {
  #backdrop = { canvas: new OffscreenCanvas(1, 1), shows: null };

  /** `moment` is the node's state with everything that moves eased into place; see moment.js. */
  show(moment) {
    if (!this.isNews(moment)) return;
    const { scene } = this;
    this.paint(moment, new Camera(this.angles, moment.focus, this.#frame()), (painter) => {
      painter.context.globalAlpha = 1;
      painter.context.drawImage(this.#drawnBackdrop(moment, painter), 0, 0, ...this.size);
      drawRoom(painter, scene, moment);
      painter.drawWaiting();
      drawZones(painter, moment.rules);
      const drawRobots = () => [moment.pose, moment.ghost].forEach((pose) => pose && drawRobot(painter, scene, pose));
      if (scene.kind === "arm") drawRobots(); // or it would hide its plan
      if (moment.path) drawPlan(painter, moment);
      drawTrail(painter, moment.trail);
      if (scene.kind !== "arm") drawRobots();
    });
  }

  /** What lies behind all else. It takes longest to draw and seldom changes, so it is kept. */
  #drawnBackdrop({ bounds, focus, band, fan, earlier }, { camera, small }) {
    const { canvas, shows: before } = this.#backdrop;
    const shows = { bounds, focus, band, fan, earlier, size: String([this.canvas.width, this.canvas.height]) };
    if (changedParts(before, shows).length) {
      const painter = new Painter(cleared(canvas, ...this.size), camera, small);
      drawFloor(painter, bounds, this.scene.planar);
      if (band) drawBand(painter, band);
      drawFan(painter, fan);
      drawEarlierPlans(painter, earlier);
      this.#backdrop.shows = shows;
    }
    return canvas;
  }

  /** The part of the canvas for the scene. */
  #frame() {
    const [width, height] = this.size;
    const [side, top, bottom] = this.isSmall ? [8, 22, 8] : [24, 34, 30];
    return { left: side, top, width: width - 2 * side, height: height - top - bottom };
  }
}
