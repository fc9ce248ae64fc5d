// The robot in a flat view: a drone, a rover, a chain of rods, or an arm as it is judged.

import { add, circle, length, placed, subtract } from "../views/vector.js";
import { COLOURS } from "./painter.js";

const OUTLINES = new WeakMap();

/** `pose` has position (m), heading (rad), links (m), frames, and isPreview for one that is only shown. */
export function drawRobot(painter, scene, pose) {
  const alpha = pose.isPreview ? 0.6 : 1;
  if (scene.kind === "linkage") return drawLinkage(painter, pose.links, alpha);
  if (scene.kind === "arm") return drawArm(painter, scene, pose);
  // Never so small that it is lost on the screen.
  const radius = Math.max(scene.radius, (painter.small ? 7 : 12) / painter.camera.pixels);
  return (scene.kind === "rover" ? drawRover : drawDrone)(painter, pose, radius, alpha);
}

/** An arm may have hundreds of capsules, so each posture's outlines are kept for the view that drew them. */
function drawArm(painter, scene, { frames, isPreview }) {
  const { camera, context } = painter;
  const seenAs = String([camera.forward, camera.centre, camera.origin, camera.pixels]);
  const kept = OUTLINES.get(frames) ?? OUTLINES.set(frames, new Map()).get(frames);
  if (kept.get(context)?.seenAs !== seenAs) kept.set(context, { seenAs, ...outlinesOf(scene, frames, camera) });
  const { body, held } = kept.get(context);
  painter.fill(body, isPreview ? COLOURS.plan : COLOURS.arm, isPreview ? 0.4 : 1);
  painter.fill(held, COLOURS.held, 1);
}

function outlinesOf({ capsules, held }, frames, camera) {
  const outlines = { body: new Path2D(), held: new Path2D() };
  for (const { parts, ends, radius } of capsules) {
    const [from, to] = ends.map((end, at) => camera.project(placed(frames[parts[at]], end)));
    const [size, side] = [Math.max(1, radius * camera.pixels), Math.atan2(to[1] - from[1], to[0] - from[0]) + Math.PI / 2];
    const outline = outlines[parts[0] === held ? "held" : "body"];
    outline.moveTo(from[0] + size * Math.cos(side), from[1] + size * Math.sin(side));
    outline.arc(...from, size, side, side + Math.PI);
    outline.arc(...to, size, side + Math.PI, side);
  }
  return outlines;
}

const toward = (angle) => [Math.cos(angle), Math.sin(angle), 0];

function drawDrone(painter, { position, heading }, radius, alpha) {
  const size = radius * painter.camera.scaleAt(position);
  for (const corner of [1, 3, 5, 7]) {
    const motor = add(position, toward(heading + (corner * Math.PI) / 4), 0.72 * radius);
    const hub = add(motor, [0, 0, 0.16 * radius]);
    const colour = corner === 1 || corner === 7 ? COLOURS.plan : COLOURS.text; // the front pair differs
    const rotor = circle(hub, 0.42 * radius, 18);
    painter.shape([position, motor, hub], { stroke: COLOURS.text, width: Math.max(1.2, size / 9), alpha });
    painter.shape(rotor, { fill: colour, alpha: 0.22 * alpha });
    painter.shape(rotor, { stroke: colour, width: 1.2, alpha, closed: true });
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
