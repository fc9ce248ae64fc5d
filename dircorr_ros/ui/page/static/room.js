// What stands still: the floor, the fence, gates, obstacles, objects, the start and the target.

import { COLOURS } from "./painter.js";
import { add, circle, length, mean, onFloor, subtract } from "./vector.js";

const level = (outline, z) => outline.map(([x, y]) => [x, y, z]);

/** A round distance in m that gives about ten squares. */
export function gridSpacing({ lower, upper }) {
  const rough = Math.max(upper[0] - lower[0], upper[1] - lower[1]) / 12;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((times) => power * times >= rough);
}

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

export function drawRoom(painter, scene, success) {
  if (scene.fence) drawFence(painter, scene.fence);
  for (const obstacle of scene.obstacles) drawSolid(painter, obstacle, COLOURS.obstacle, 0.5);
  for (const object of scene.objects) drawSolid(painter, object, COLOURS.object, 0.35);
  for (const gate of scene.gates) drawGate(painter, gate, success ? COLOURS.good : COLOURS.gate, scene.planar);
  drawPlace(painter, scene.start, COLOURS.quiet);
  if (scene.target) drawPlace(painter, scene.target, COLOURS.target);
}

function drawFence(painter, { outline, bottom, top }) {
  const style = { stroke: COLOURS.fence, alpha: 0.6, dash: [3, 5] };
  painter.shape(level(outline, bottom), { ...style, closed: true });
  painter.shape(level(outline, top), { ...style, closed: true });
  for (const [x, y] of outline) painter.shape([[x, y, bottom], [x, y, top]], style);
}

function drawGate(painter, { center, opening, bars }, colour, planar) {
  if (painter.camera.perspective) {
    painter.shape(opening.slice(0, 2).map(onFloor), { stroke: colour, width: 3, alpha: 0.35 });
    for (const corner of opening.slice(0, 2)) drawPlumbLine(painter, corner, colour);
  }
  if (planar) {
    painter.shape(opening.slice(0, 2), { stroke: colour, width: 5, alpha: 0.25 });
    for (const { outline } of bars.slice(0, 2)) painter.disc(painter.camera.project(onFloor(mean(outline))), 5, { fill: colour });
  } else {
    painter.inDepth(center, () => painter.shape(opening, { fill: colour, alpha: 0.13 }));
  }
  const fromAbove = painter.camera.forward[2] < -0.99;
  bars.forEach((bar, at) => {
    if (at < 2 || !planar) drawSolid(painter, upright(bar), colour, at >= 2 && fromAbove ? 0.4 : 1);
  });
}

/** An upright solid, in the form that objects and obstacles have. */
function upright({ outline, bottom, top }) {
  const sides = outline.map((from, at) => {
    const to = outline[(at + 1) % outline.length];
    return [[...from, bottom], [...to, bottom], [...to, top], [...from, top]];
  });
  return { faces: [...sides, level(outline, top), level(outline, bottom).reverse()], center: [...mean(outline), (bottom + top) / 2] };
}

/** How much darker a face is than one that looks up. */
function shadeOf([first, second, third]) {
  const [[ax, ay, az], [bx, by, bz]] = [subtract(second, first), subtract(third, first)];
  const normal = [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
  return Math.max(0, 0.25 + (0.2 * normal[0] - 0.12 * normal[1] - 0.25 * normal[2]) / (length(normal) || 1));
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

/** Negative for a face that is seen from outside. */
function signedArea(pixels) {
  return pixels.reduce((sum, [x, y], at) => sum + pixels.at(at - 1)[0] * y - x * pixels.at(at - 1)[1], 0);
}

export function drawPlumbLine(painter, point, colour) {
  painter.shape([point, onFloor(point)], { stroke: colour, alpha: 0.35, dash: [2, 4] });
}

export function drawPlace(painter, point, colour) {
  const [at, radius] = [painter.camera.project(point), painter.small ? 5 : 9];
  if (painter.camera.perspective) {
    drawPlumbLine(painter, point, colour);
    const pad = circle(onFloor(point), painter.camera.distance / 60);
    painter.shape(pad, { fill: colour, stroke: colour, alpha: 0.25 });
  }
  painter.inDepth(point, () => {
    painter.disc(at, radius, { stroke: colour, width: painter.small ? 1.5 : 2 });
    painter.disc(at, radius / 3, { fill: colour });
  });
}

/** Where the tasks begin and end. A place that only one of them has gets its number. */
export function drawTasks(painter, tasks) {
  for (const [end, fill] of [["start", COLOURS.quiet], ["target", COLOURS.target]]) {
    const places = tasks.map((task) => task[end]);
    places.forEach((place, at) => {
      if (!place) return;
      const pixel = painter.camera.project(place);
      painter.disc(pixel, painter.small ? 1.5 : 3, { fill });
      const alone = places.filter((other) => String(other) === String(place)).length === 1;
      if (alone && !painter.small) painter.text(at + 1, add(pixel, [-16, -10]), { fill });
    });
  }
}

export function labelRoom(painter, { start, target, gates, obstacles, objects }) {
  const label = (text, point, fill, offset) => painter.text(text, add(painter.camera.project(point), offset), { fill });
  label("start", start, COLOURS.quiet, [0, 26]);
  if (target) label("target", target, COLOURS.target, [32, 0]);
  // Numbered as in the verdict.
  if (gates.length > 1) gates.forEach(({ opening }, at) => label(at + 1, mean(opening.slice(2)), COLOURS.gate, [0, -16]));
  if (obstacles.length > 1) obstacles.forEach(({ top }, at) => label(at + 1, top, COLOURS.text, [0, 0]));
  const taken = []; // A name that would cover another is left out. Turning the view brings it back.
  for (const { name, top } of objects) {
    const [x, y] = painter.camera.project(top);
    if (taken.some((other) => Math.abs(other.x - x) < 3.5 * (other.name.length + name.length) && Math.abs(other.y - y) < 13)) continue;
    taken.push({ name, x, y });
    label(name, top, COLOURS.object, [0, -8]);
  }
}
