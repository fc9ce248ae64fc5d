// Which way each key pushes, drawn as the view sees it.

import { cap } from "../keys.js";
import { COLOURS } from "./painter.js";
import { add, dot, length, subtract } from "../views/vector.js";

const STYLE = { stroke: COLOURS.quiet, width: 1.2, alpha: 0.6 };

const toward = (angle) => [Math.cos(angle), Math.sin(angle)];

/** Straight pushes radiate from the pixel `hub`, starting `gap` px away. Turns go round their joints. */
export function drawKeys(painter, keys, pushes, links, hub, gap) {
  const labelled = pushes.map((push, at) => ({ ...push, label: cap(keys[at].names[0]) }));
  for (const turn of labelled.filter(({ arrow }) => !arrow)) drawTurn(painter, turn, links);
  drawPushes(painter, labelled.filter(({ arrow }) => arrow && length(arrow) > 0), hub, gap);
}

function drawPushes(painter, pushes, hub, gap) {
  const { camera, small } = painter;
  const steepness = ({ arrow }) => Math.abs(dot(arrow, camera.forward)); // 1 is straight into the screen
  const visible = pushes.filter((push) => steepness(push) < (camera.perspective && !small ? 0.995 : 0.8));
  const [reach, size] = small ? [7, 14] : [24, 20];
  const rim = gap + reach + 0.9 * size;
  const taken = [];
  for (const { arrow, label } of visible.sort((a, b) => steepness(a) - steepness(b))) {
    // Where two keys would cover each other, the steeper one gives way.
    const [x, y] = camera.slant(arrow, hub);
    const ways = [0, 1, -1, 2, -2, 3, -3, 4, -4].map((nudges) => toward(Math.atan2(y, x) + 0.14 * nudges));
    const way = ways.find((free) => taken.every((other) => rim * length(subtract(other, free)) > 1.1 * size)) ?? ways[0];
    taken.push(way);
    painter.arrow([add(hub, way, gap), add(hub, way, gap + reach)], small ? { ...STYLE, width: 0.8 } : STYLE);
    painter.keycap(label, add(hub, way, rim));
  }
}

/** An arc that sweeps away from the rod, the way the key swings it. */
function drawTurn(painter, { joint, turn, label }, links) {
  const [pivot, end] = links.slice(joint).map((point) => painter.camera.project(point));
  const rod = subtract(end, pivot);
  const share = joint === links.length - 2 ? 0.8 : 0.4; // of the rod; these differ so that a bent arm's keys do not meet
  const radius = Math.max(30, share * length(rod));
  const at = (along) => add(pivot, toward(Math.atan2(rod[1], rod[0]) - (turn * along) / radius), radius);
  painter.arrow([12, 16, 20, 24, 28].map(at), STYLE);
  painter.keycap(label, at(47));
}
