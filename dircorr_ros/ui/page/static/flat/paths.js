// What the lesson has drawn in the room: plans, its doubt and the path taken.

import { along, clamp } from "../views/vector.js";
import { COLOURS, signedArea } from "./painter.js";

export const FADE = 0.72; // of a plan's or a press's opacity, for each newer one

export const planColour = ({ success }) => (success ? COLOURS.good : COLOURS.plan);

export function drawBand(painter, rings) {
  painter.surface(rings, { fill: COLOURS.fan, alpha: 0.15 }, (pixels) => signedArea(pixels) > 0);
}

export function drawFan(painter, paths) {
  for (const path of paths) painter.shape(path, { stroke: COLOURS.fan, width: painter.small ? 0.7 : 1, alpha: 0.36 });
}

export function drawEarlierPlans(painter, paths) {
  paths.forEach((path, at) => {
    painter.shape(path, { stroke: COLOURS.plan, width: painter.small ? 1 : 1.6, alpha: 0.35 * FADE ** (paths.length - 1 - at) });
  });
}

/** `broken` says for each step whether it breaks a rule, or is empty. */
export function drawPlan(painter, moment) {
  const [{ path, broken }, width] = [moment, painter.small ? 2 : 4];
  painter.shape(path, { stroke: COLOURS.ground, width: width + 2, alpha: 0.5 });
  painter.shape(path, { stroke: planColour(moment), width });
  broken.forEach((isBroken, step) => {
    const shares = [-0.5, 0, 0.5].map((half) => clamp((step + half) / (broken.length - 1), 0, 1));
    if (isBroken) painter.shape(shares.map((share) => along(path, share)), { stroke: COLOURS.broken, width });
  });
}

export function drawTrail(painter, trail) {
  painter.shape(trail, { stroke: COLOURS.text, width: painter.small ? 1.2 : 2, alpha: 0.85 });
}
