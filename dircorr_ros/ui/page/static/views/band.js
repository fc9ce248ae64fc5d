// The learner's doubt as one band round the plan: where most of the plans that are still possible pass.

import { add, circle, cross, distance, dot, length, mean, mix, subtract, unit } from "./vector.js";

const SIDES = 20;
const LEFT_OUT = 0.25; // the share of the plans that pass beyond each side of the band
// How many rings there are, and over how many to either side the band's heading is taken and its width is smoothed.
const [ON_LINE, ON_ROUTE] = [{ rings: 41, reach: 6 }, { rings: 61, reach: 2 }];

/** Rings of points from the start to the target, or null with no `fan`. Its paths have evenly spaced points. */
export function bandOf(path, fan, isOnRoute) {
  if (fan.length < 4) return null;
  const { rings, reach } = isOnRoute ? ON_ROUTE : ON_LINE;
  const spine = evenly(path, rings);
  const near = (list, at, count) => list.slice(Math.max(0, at - count), at + count + 1);
  const sections = spine.map((centre, at) => {
    const stretch = near(spine, at, 2 * reach);
    const ahead = unit(subtract(stretch.at(-1), stretch[0]));
    const level = cross([0, 0, 1], ahead);
    const left = length(level) > 0.1 ? unit(level) : [0, 1, 0];
    const axes = [left, cross(ahead, left)];
    const offsets = fan.map((other) => {
      const candidates = near(other, Math.round((at / (rings - 1)) * (other.length - 1)), 2 * reach).map((point) => subtract(point, centre));
      return candidates.reduce((best, each) => (Math.abs(dot(each, ahead)) < Math.abs(dot(best, ahead)) ? each : best));
    });
    return { centre, axes, spans: axes.flatMap((axis) => spanOf(offsets.map((offset) => dot(offset, axis)))) };
  });
  return sections.map(({ centre, axes: [left, up] }, at) => {
    const taper = Math.sqrt(Math.sin((Math.PI / 2) * Math.min(1, at / reach, (rings - 1 - at) / reach)));
    const [right, leftmost, lowest, highest] = mean(near(sections, at, reach).map(({ spans }) => spans)).map((span) => taper * span);
    const middle = mean(near(spine, at, Math.min(Math.floor(reach / 3), at, rings - 1 - at)));
    return circle([0.5, 0.5, 0], 0.5, SIDES).map(([x, y]) => add(add(middle, left, right + x * (leftmost - right)), up, lowest + y * (highest - lowest)));
  });
}

/** The least and the most of the middle values, and of zero, which is the plan's own. */
function spanOf(values) {
  const [sorted, skipped] = [values.toSorted((a, b) => a - b), Math.floor(LEFT_OUT * values.length)];
  return [Math.min(0, sorted[skipped]), Math.max(0, sorted.at(-1 - skipped))];
}

function evenly(path, count) {
  let travelled = 0;
  const lengths = path.map((point, at) => (travelled += at && distance(point, path[at - 1])));
  return Array.from({ length: count }, (_, index) => {
    const wanted = Math.min(travelled, (travelled * index) / (count - 1));
    const at = Math.max(1, lengths.findIndex((each) => each >= wanted));
    return mix(path[at - 1], path[at], (wanted - lengths[at - 1]) / (lengths[at] - lengths[at - 1] || 1));
  });
}
