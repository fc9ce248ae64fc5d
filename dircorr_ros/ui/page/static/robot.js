// The robot: a drone, a rover, a flat chain of rods or an arm.

import { COLOURS } from "./painter.js";
import { drawPlumbLine } from "./room.js";
import { add, circle, length, mix, onFloor, subtract } from "./vector.js";

// From a tube's rim to its highlight: the share of its width, how far that lies towards the light, and the colour.
const SHADING = [[1, 0, "#46527a"], [0.84, 0.035, "#7f8cb3"], [0.52, 0.085, COLOURS.arm]];
const HELD = [[1, 0, "#f2b8a2"]]; // unshaded, so that its many balls look like one thing
const GAUGE = 70; // px

/** `pose` has position (m), heading (rad), links and capsules (m), spin (rad, of the rotors) and ghost (in a preview). */
export function drawRobot(painter, scene, pose) {
  const alpha = pose.ghost ? 0.6 : 1;
  if (scene.kind === "linkage") return drawLinkage(painter, pose.links, alpha);
  if (scene.kind === "arm") return drawHand(painter, pose.position);
  // Never so small that it is lost on the screen.
  const radius = Math.max(scene.radius, (painter.small ? 7 : scene.planar ? 12 : 22) / painter.camera.pixels);
  if (scene.kind === "rover") return drawRover(painter, pose, radius, alpha);
  if (painter.camera.perspective) {
    painter.shape(circle(onFloor(pose.position), radius), { fill: "#000", alpha: 0.35 });
    drawPlumbLine(painter, pose.position, COLOURS.text);
  }
  return drawDrone(painter, pose, radius, alpha);
}

/** An arm as it is judged. Its capsules wait their turn, as they pass both before and behind obstacles. */
export function drawArm(painter, { radii, held }, { capsules, ghost }) {
  const { camera } = painter;
  radii.forEach((radius, at) => {
    const ends = capsules.slice(2 * at, 2 * at + 2);
    const [middle, [from, to]] = [mix(...ends, 0.5), ends.map((point) => camera.project(point))];
    const width = Math.max(3, 2 * radius * camera.scaleAt(middle));
    painter.inDepth(middle, () => {
      for (const [share, lift, stroke] of held.includes(at) ? HELD : SHADING) {
        // A line of no length would not be drawn, and a ball is such a capsule.
        const line = [from, add(to, [0.01, 0])].map((pixel) => add(pixel, [1, 1], -lift * width));
        painter.flat(line, { stroke, width: share * width, alpha: ghost ? 0.45 : 1 });
      }
    });
  });
}

/** Tilt and speed are hard to judge on a screen. So a stick leans as the robot does, beside a dashed vertical. */
export function drawGauge(painter, position, { up, speed }) {
  const height = GAUGE / painter.camera.scaleAt(position);
  const top = add(position, [0, 0, height]);
  painter.shape([position, top], { stroke: COLOURS.quiet, width: 1, dash: [3, 4] });
  painter.shape([position, add(position, up, height)], { stroke: COLOURS.text, width: 2.5 });
  const tilt = (Math.acos(Math.min(up[2], 1)) * 180) / Math.PI;
  const label = `${tilt.toFixed(0)}° · ${speed.toFixed(2)} m/s`;
  painter.text(label, add(painter.camera.project(top), [0, -12]), { fill: COLOURS.text, size: 13, weight: 600 });
}

function drawHand(painter, position) {
  if (painter.camera.perspective) drawPlumbLine(painter, position, COLOURS.text);
  painter.disc(painter.camera.project(position), painter.small ? 3 : 6, { fill: COLOURS.plan, stroke: COLOURS.ground, width: 2 });
}

const toward = (angle) => [Math.cos(angle), Math.sin(angle), 0];

function drawDrone(painter, { position, heading, spin }, radius, alpha) {
  const size = radius * painter.camera.scaleAt(position);
  for (const corner of [1, 3, 5, 7]) {
    const motor = add(position, toward(heading + (corner * Math.PI) / 4), 0.72 * radius);
    const hub = add(motor, [0, 0, 0.16 * radius]);
    const blade = toward(corner + (corner % 4 === 1 ? spin : -spin));
    const colour = corner === 1 || corner === 7 ? COLOURS.plan : COLOURS.text; // the front pair differs
    const rotor = circle(hub, 0.42 * radius, 18);
    painter.shape([position, motor, hub], { stroke: COLOURS.text, width: Math.max(1.2, size / 9), alpha });
    painter.shape(rotor, { fill: colour, alpha: 0.22 * alpha });
    painter.shape(rotor, { stroke: colour, width: 1.2, alpha, closed: true });
    painter.shape([-0.34, 0.34].map((reach) => add(hub, blade, reach * radius)), { stroke: colour, width: 1.5, alpha });
  }
  painter.disc(painter.camera.project(position), size / 4.5, { fill: COLOURS.text, stroke: COLOURS.ground, alpha });
}

function drawRover(painter, { position, heading }, radius, alpha) {
  const size = radius * painter.camera.scaleAt(position);
  const nose = [[2.3, 0.6], [0, 0.65], [-2.3, 0.6], [Math.PI, 0.15]];
  painter.disc(painter.camera.project(position), size, { fill: COLOURS.text, stroke: COLOURS.ground, width: 2, alpha });
  painter.shape(nose.map(([turn, reach]) => add(position, toward(heading + turn), reach * radius)), { fill: COLOURS.raised });
}

function drawLinkage(painter, links, alpha) {
  const pixels = links.map((point) => painter.camera.project(point));
  const reach = links.slice(1).reduce((sum, point, at) => sum + length(subtract(point, links[at])), 0);
  const width = Math.min(16, Math.max(3, (reach * painter.camera.pixels) / 14));
  painter.disc(pixels[0], 1.35 * width, { fill: COLOURS.raised, stroke: COLOURS.fence, width: 1.5 });
  pixels.slice(1).forEach((end, at) => {
    const thickness = width * 0.82 ** at;
    painter.flat([pixels[at], end], { stroke: COLOURS.ground, width: thickness + 3, alpha });
    painter.flat([pixels[at], end], { stroke: at % 2 ? COLOURS.text : "#c3cde6", width: thickness, alpha });
    painter.disc(pixels[at], thickness / 4, { fill: COLOURS.raised });
  });
  painter.disc(pixels.at(-1), 0.55 * width, { fill: COLOURS.plan, stroke: COLOURS.ground, width: 2 });
}
