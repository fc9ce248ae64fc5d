// What stands still: the floor, the fence, gates, obstacles, objects and the zones of rules.

import { gridSpacing } from "../views/camera.js";
import { add, cross, onFloor, subtract, unit } from "../views/vector.js";
import { COLOURS, signedArea } from "./painter.js";

const level = (outline, z) => outline.map(([x, y]) => [x, y, z]);

export function drawFloor(painter, { lower, upper }, planar) {
  const spacing = gridSpacing({ lower, upper });
  // A plane fills the view; a floor ends with the room.
  const spare = planar ? 30 * spacing : 0;
  const [least, most] = [add(lower, [spare, spare, 0], -1), add(upper, [spare, spare, 0])];
  const outline = [least, [most[0], least[1]], most, [least[0], most[1]]];
  if (!planar) painter.shape(level(outline, 0), { fill: COLOURS.fence, stroke: COLOURS.fence, alpha: 0.13 });
  for (const axis of [0, 1]) {
    for (let count = Math.ceil(least[axis] / spacing); count * spacing <= most[axis]; count++) {
      const ends = [least, most].map((end) => onFloor(end).with(axis, count * spacing));
      painter.shape(ends, { stroke: COLOURS.fence, alpha: planar ? 0.13 : 0.2 });
    }
  }
}

export function drawRoom(painter, scene, { objects, success }) {
  for (const face of scene.fence?.faces ?? []) painter.shape(face, { stroke: COLOURS.fence, alpha: 0.3, dash: [3, 5], closed: true });
  for (const obstacle of scene.obstacles) drawSolid(painter, obstacle, COLOURS.obstacle, 0.5);
  for (const object of objects) drawSolid(painter, object, COLOURS.object, object.isLarge ? 0.1 : 0.45);
  for (const gate of scene.gates) drawGate(painter, gate, success ? COLOURS.good : COLOURS.gate, scene.planar);
}

function drawGate(painter, { center, opening, bars }, colour, planar) {
  if (planar) {
    painter.shape(opening.slice(0, 2), { stroke: colour, width: 5, alpha: 0.25 });
    for (const post of bars.slice(0, 2)) painter.disc(painter.camera.project(onFloor(post.center)), 5, { fill: colour });
  } else {
    painter.inDepth(center, () => painter.shape(opening, { fill: colour, alpha: 0.13 }));
  }
  const fromAbove = painter.camera.forward[2] < -0.99;
  bars.forEach((bar, at) => {
    if (at < 2 || !planar) drawSolid(painter, bar, colour, at >= 2 && fromAbove ? 0.4 : 1);
  });
}

/** How much darker a face is than one that looks up. */
function shadeOf([first, second, third]) {
  const [x, y, z] = unit(cross(subtract(second, first), subtract(third, first)));
  return Math.max(0, 0.25 + 0.2 * x - 0.12 * y - 0.25 * z);
}

/** The faces that look at the camera, lit from above. */
function drawSolid(painter, { faces, center }, colour, alpha) {
  painter.inDepth(center, () => {
    for (const points of faces) {
      const pixels = points.map((point) => painter.camera.project(point));
      if (signedArea(pixels) > -1e-3) continue;
      painter.flat(pixels, { fill: colour, alpha });
      painter.flat(pixels, { fill: COLOURS.ground, alpha: shadeOf(points) * alpha });
      if (faces.length <= 6 || points.length > 16) painter.flat(pixels, { stroke: colour, width: 1.2, alpha: Math.sqrt(alpha), closed: true });
    }
  });
}

export function drawZones(painter, rules) {
  for (const { rings, isPlane, broken } of rules.filter((rule) => rule.rings)) {
    const colour = broken ? COLOURS.broken : COLOURS.rule;
    const lid = rings.at(-1).map(() => rings.at(-1)[0]);
    if (!isPlane) painter.surface([...rings, lid], { fill: colour, alpha: 0.16 }, (pixels) => signedArea(pixels) < 0);
    if (isPlane || rings.length === 2) painter.shape(rings[0], { stroke: colour, alpha: 0.7, dash: [5, 4], closed: true });
  }
}
