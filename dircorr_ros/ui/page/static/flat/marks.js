// What lies over every view, flat or 3D: labels, presses, keys, and what can be taken hold of.

import { add, along, crossingOf, length, mean, mix, scale, subtract, unit } from "../views/vector.js";
import { isTouch } from "../words.js";
import { drawKeys } from "./compass.js";
import { COLOURS } from "./painter.js";
import { FADE, planColour } from "./paths.js";

const GAUGE = 56; // px

/** A label stands `rise` px over its point. */
const label = (text, point, fill, rise = 12) => ({ text, point, fill, rise });

/** Returns the labels, each with its `box` of pixels and any `object` that it names. */
export function drawMarks(painter, scene, moment, size) {
  const { path, pose, ghost, gauge } = moment;
  for (const gate of path ? scene.gates : []) drawCrossing(painter, path, gate, moment.success ? COLOURS.good : COLOURS.gate);
  if (moment.join) painter.disc(painter.camera.project(moment.join), painter.small ? 4 : 7, { stroke: planColour(moment), width: 1.5 });
  drawTasks(painter, moment.tasks);
  if (moment.isOnRoute && path) drawWay(painter, path, planColour(moment));
  drawVia(painter, moment.via);
  drawPlace(painter, moment.start, COLOURS.quiet);
  if (moment.target) drawPlace(painter, moment.target, COLOURS.target);
  if (moment.aimed) drawPlace(painter, moment.aimed, COLOURS.text);
  drawPresses(painter, moment.presses, moment.ripple, moment.tasks.length > 0);
  const gauged = gauge && !painter.small && (ghost ?? pose);
  const reading = gauged ? [drawGauge(painter, gauged.position, gauge)] : [];
  const labels = painter.small ? [] : drawLabels(painter, [...reading, ...labelsOf(scene, moment, painter.camera, size)], path ?? [], size);
  drawGrips(painter, scene, moment);
  if (moment.keys.length && !isTouch.matches && (!painter.small || moment.isCorrectable)) drawCompass(painter, scene, moment, size);
  return labels;
}

function drawCompass(painter, scene, { keys, pushes, pose, ghost, isOnRoute, isCorrectable }, [width, height]) {
  const { camera, small } = painter;
  if (isOnRoute && !scene.planar && (ghost ?? pose) && isCorrectable) {
    const sideways = pushes.map((push) => (Math.abs(Math.cos(push.turn)) < 0.1 ? push : { arrow: [0, 0, 0] }));
    drawKeys(painter, keys, sideways, null, camera.project((ghost ?? pose).position), small ? 4 : 12);
  }
  if (!scene.planar) drawKeys(painter, keys, pushes, pose?.links, small ? [width - 34, height - 34] : [width - 68, height - 68], small ? 3 : 8);
  else if (pose) drawKeys(painter, keys, pushes, pose.links, camera.project(pose.position), 8 + Math.max(12, scene.radius * camera.pixels));
}

function drawPlace(painter, point, colour) {
  const [at, radius] = [painter.camera.project(point), painter.small ? 5 : 8];
  painter.disc(at, radius, { stroke: colour, width: painter.small ? 1.5 : 2 });
  painter.disc(at, radius / 3, { fill: colour });
}

function drawVia(painter, via) {
  const size = painter.small ? 4 : 7;
  via.forEach((place, at) => {
    const pixel = painter.camera.project(place);
    painter.disc(pixel, size, { fill: COLOURS.target, stroke: COLOURS.ground, width: 1.5 });
    if (!painter.small) painter.text(at + 1, pixel, { fill: COLOURS.ground, size: 10 });
  });
}

/** Arrowheads show which way round a route goes. */
function drawWay(painter, path, stroke) {
  for (let share = 0.1; share < 0.95; share += 0.1) {
    const [from, to] = [share, share + 0.004].map((at) => painter.camera.project(along(path, at)));
    if (length(subtract(to, from)) > 0.2) painter.arrow([from, add(from, unit(subtract(to, from)), 2)], { stroke, width: painter.small ? 1.2 : 2.5 });
  }
}

/** Where the plan goes through a gate's plane, tied to the gate's centre. */
function drawCrossing(painter, path, gate, colour) {
  const share = crossingOf(path, gate);
  if (share === undefined) return;
  const [nearest, { center }] = [along(path, share), gate];
  painter.shape([nearest, center], { stroke: colour, width: 1.5, alpha: 0.8, dash: [1, 5] });
  painter.disc(painter.camera.project(nearest), painter.small ? 2.5 : 4.5, { fill: COLOURS.ground, stroke: colour, width: 2 });
}

/** Where the tasks begin and end. A place that only one of them has gets its number. */
function drawTasks(painter, tasks) {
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

/** `ripple` runs from 0 to 1 after the newest press. With `numbered`, each shows its task. */
function drawPresses(painter, presses, ripple, numbered) {
  const reach = painter.small ? 13 : 30;
  for (const press of presses) {
    const alpha = Math.max(0.12, FADE ** (presses.at(-1).iteration - press.iteration));
    const at = painter.camera.project(press.position);
    const slant = painter.camera.slant(press.arrow, at);
    painter.disc(at, painter.small ? 2 : 3, { fill: COLOURS.press, alpha });
    if (numbered && !painter.small) painter.text(press.task, add(at, [10, 11]), { fill: COLOURS.press, size: 11, alpha });
    if (!length(press.arrow) && !painter.small && alpha === 1) painter.text(press.key, add(at, [0, 14]), { fill: COLOURS.press, size: 12, alpha });
    if (length(slant) > 0.25) {
      painter.arrow([at, add(at, scale(slant, reach))], { stroke: COLOURS.press, width: painter.small ? 1.4 : 2.2, alpha });
    }
    if (press === presses.at(-1) && ripple < 1) {
      painter.disc(at, reach * ripple, { stroke: COLOURS.press, width: 2, alpha: 1 - ripple });
    }
  }
}

/** Tilt and speed are hard to judge on a screen. So a stick leans as the robot does, beside a dashed vertical. Returns its label. */
function drawGauge(painter, position, { up, speed }) {
  const height = GAUGE / painter.camera.scaleAt(position);
  const top = add(position, [0, 0, height]);
  painter.shape([position, top], { stroke: COLOURS.quiet, width: 1, dash: [3, 4] });
  painter.shape([position, add(position, up, height)], { stroke: COLOURS.text, width: 2 });
  const tilt = (Math.acos(Math.min(up[2], 1)) * 180) / Math.PI;
  return label(`${tilt.toFixed(0)}° · ${speed.toFixed(2)} m/s`, top, COLOURS.text);
}

/** The earlier in this list, the better its place. Gates and obstacles are numbered as in the verdict. */
function labelsOf({ gates, obstacles }, { start, target, objects, rules, path, invites }, camera, size) {
  const ofRule = ({ words, anchor, tightest, broken }) => label(words, anchor ?? along(path, tightest), broken ? COLOURS.broken : COLOURS.rule, anchor ? 4 : -26);
  return [
    ...(invites ? [label("drag me", along(path, invitedAt(path, gates)), COLOURS.text, 24)] : []),
    label("start", start, COLOURS.quiet, -26),
    ...(target ? [label("target", target, COLOURS.target, 22)] : []),
    ...(gates.length > 1 ? gates.map(({ opening }, at) => label(`gate ${at + 1}`, mean(opening.slice(2)), COLOURS.gate, 18)) : []),
    ...(obstacles.length > 1 ? obstacles.map(({ top }, at) => label(`obstacle ${at + 1}`, top, COLOURS.obstacle)) : []),
    ...(path ? rules.map(ofRule) : []),
    ...objects.map((object) => ({ ...label(object.name, placeToName(object, camera, size), COLOURS.object), object })),
  ];
}

/** The middle of a table is where the work is done, so it is named toward its nearest corner that is in sight. */
function placeToName({ top, faces, isLarge }, camera, size) {
  const corners = isLarge ? faces.flat().filter(([, , z]) => z === top[2]) : [];
  const places = corners.flatMap((corner) => [0.85, 0.6].map((share) => mix(top, corner, share)));
  const inSight = places.filter((place) => camera.project(place).every((pixel, axis) => pixel > 30 && pixel < size[axis] - 30));
  return inSight.sort((a, b) => camera.depth(a) - camera.depth(b))[0] ?? top;
}

/** A label moves aside for those before it, and off the plan. One that finds no room is left out, and turning the view brings it back. */
function drawLabels(painter, labels, path, [width, height]) {
  const [drawn, line] = [[], path.map((point) => painter.camera.project(point))];
  for (const { text, point, fill, rise, object } of labels) {
    const [[x, y], half] = [painter.camera.project(point), painter.pillWidth(text) / 2];
    if (x < 0 || x > width || y < 0 || y > height) continue;
    const places = [0, 19, -19, 38, -38].map((shift) => [Math.min(Math.max(x, half), width - half), y - rise - shift]);
    const free = places.filter((place) => drawn.every((other) => Math.abs(other.at[0] - place[0]) > other.half + half || Math.abs(other.at[1] - place[1]) > 18));
    const at = free.find((place) => line.every((pixel) => Math.abs(pixel[0] - place[0]) > half || Math.abs(pixel[1] - place[1]) > 12)) ?? free[0];
    if (!at) continue;
    painter.pill(text, at, fill);
    drawn.push({ at, half, object, box: [[-half, -10], [half, -10], [half, 10], [-half, 10]].map((corner) => add(at, corner)) });
  }
  return drawn;
}

/** The share of the plan at which a newcomer is shown that it can be dragged. */
const invitedAt = (path, gates) => (gates.length ? crossingOf(path, gates[0]) : undefined) ?? 0.5;

function drawGrips(painter, { handles, gates }, { ghost, mayPull, invites, path, hovered, from, to, isStuck }) {
  const radius = painter.small ? 3.5 : 6;
  const knob = (point, fill = COLOURS.text, size = radius) => painter.disc(painter.camera.project(point), size, { fill, stroke: COLOURS.ground, width: 2 });
  if (invites) knob(along(path, invitedAt(path, gates)));
  if (ghost && mayPull && !to) for (const point of [ghost.position, ...handles.map((part) => ghost.frames[part])]) knob(point.slice(0, 3), COLOURS.text, radius - 1);
  if (hovered) knob(hovered.from, COLOURS.press, radius + 1);
  if (hovered?.what === "plan" && hovered.name && !painter.small) painter.pill(hovered.name, add(painter.camera.project(hovered.from), [0, -20]), COLOURS.press);
  if (!to) return;
  const colour = isStuck ? COLOURS.broken : COLOURS.press;
  painter.shape([from, to], { stroke: colour, width: 1.5, dash: [2, 5] });
  knob(to, colour, radius + 2);
}
