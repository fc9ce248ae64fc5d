// What the lesson has drawn in the room: plans, the fan, the path taken and presses.

import { COLOURS } from "./painter.js";
import { add, dot, length, mix, onFloor, scale, subtract } from "./vector.js";

const FADE = 0.72; // of a plan's or a press's opacity, for each newer one
const CURTAIN_LINES = 26;

/** Where many of its plans agree, their broad strokes add up. */
export function drawFan(painter, paths) {
  for (const path of paths) painter.shape(path, { stroke: COLOURS.fan, width: painter.small ? 4 : 10, alpha: 0.045 });
  for (const path of paths) painter.shape(path, { stroke: COLOURS.fan, width: painter.small ? 0.7 : 1, alpha: 0.36 });
}

export function drawEarlierPlans(painter, paths) {
  paths.forEach((path, at) => {
    painter.shape(path, { stroke: COLOURS.plan, width: painter.small ? 1 : 1.6, alpha: 0.45 * FADE ** (paths.length - 1 - at) });
  });
}

/** `join` is the point at which a plan made on the fly leaves the one before, or null. */
export function drawPlan(painter, path, colour, join) {
  const width = painter.small ? 2 : 3.5;
  if (painter.camera.perspective) {
    // A shadow, and a curtain down to it, tell height from distance.
    painter.shape(path.map(onFloor), { stroke: colour, width: 2, alpha: 0.25 });
    for (let at = 0; at < path.length; at += Math.ceil(path.length / CURTAIN_LINES)) {
      painter.shape([path[at], onFloor(path[at])], { stroke: colour, alpha: 0.1 });
    }
  }
  painter.shape(path, { stroke: colour, width: 3 * width, alpha: 0.12 });
  drawInDepth(painter, path, { stroke: colour, width });
  if (join) painter.disc(painter.camera.project(join), 2 * width, { stroke: colour, width: 1.5 });
}

function drawInDepth(painter, path, style) {
  const stride = Math.ceil(path.length / 40);
  for (let at = 0; at < path.length - 1; at += stride) {
    const piece = path.slice(at, at + stride + 1);
    painter.inDepth(mix(piece[0], piece.at(-1), 0.5), () => painter.shape(piece, style));
  }
}

export function drawTrail(painter, trail) {
  painter.shape(trail, { stroke: COLOURS.text, width: painter.small ? 1.2 : 2, alpha: 0.85 });
}

/** Where the plan goes through a gate's plane, tied to the gate's centre. */
export function drawCrossing(painter, path, { center, through }, colour) {
  const ahead = path.map((point) => dot(subtract(point, center), through));
  const crossings = path.flatMap((point, at) =>
    at > 0 && ahead[at - 1] < 0 !== ahead[at] < 0 ? [mix(point, path[at - 1], ahead[at] / (ahead[at] - ahead[at - 1]))] : [],
  );
  const [nearest] = crossings.sort((a, b) => length(subtract(a, center)) - length(subtract(b, center)));
  if (!nearest) return;
  painter.shape([nearest, center], { stroke: colour, width: 1.5, alpha: 0.8, dash: [1, 5] });
  painter.disc(painter.camera.project(nearest), painter.small ? 2.5 : 4.5, { fill: COLOURS.ground, stroke: colour, width: 2 });
}

/** `ripple` runs from 0 to 1 after the newest press. With `numbered`, each shows its task. */
export function drawPresses(painter, presses, ripple, numbered) {
  const reach = painter.small ? 16 : 40;
  for (const press of presses) {
    const alpha = Math.max(0.12, (FADE ** 0.6) ** (presses.at(-1).iteration - press.iteration));
    const at = painter.camera.project(press.position);
    const slant = painter.camera.slant(press.arrow, at);
    painter.disc(at, painter.small ? 2.2 : 4, { fill: COLOURS.press, alpha });
    if (numbered && !painter.small) painter.text(press.task, add(at, [10, 11]), { fill: COLOURS.press, size: 11, alpha });
    if (!length(press.arrow) && !painter.small) painter.text(press.key, add(at, [0, -13]), { fill: COLOURS.press, size: 12, alpha });
    if (length(slant) > 0.25) {
      painter.arrow([at, add(at, scale(slant, reach))], { stroke: COLOURS.press, width: painter.small ? 1.6 : 3, alpha });
    }
    if (press === presses.at(-1) && ripple < 1) {
      painter.disc(at, reach * ripple, { stroke: COLOURS.press, width: 2, alpha: 1 - ripple });
    }
  }
}
