// Taking hold of the plan, of a link of the ghost, of the target, of a place of via or of an object, in any view.

import { SLOP } from "./aim.js";
import { stanceOn } from "./moment.js";
import { add, along, clamp, crossingOf, distance, dot, mix, subtract } from "./vector.js";

const REACH = { mouse: 12, touch: 24 }; // px from a thing at which it can be taken

/** `hover` takes what the pointer is over, and `scrub` the share of the plan at which it was clicked or taken. */
export function makeGrabbable(view, state, drag, hover, scrub) {
  const { canvas } = view;
  const pixelOf = (event) => subtract([event.clientX, event.clientY], ["x", "y"].map((axis) => canvas.getBoundingClientRect()[axis]));
  const look = (event, kind) => {
    view.grip = view.camera ? gripAt(view, state, drag, pixelOf(event), REACH[kind] ?? REACH.touch) : null;
    canvas.dataset.grip = view.grip?.what ?? "";
  };
  let down = null;

  const take = (event) => {
    if (down || event.button) return;
    look(event, event.pointerType);
    if (!view.grip) return;
    const { camera, grip } = view;
    const normal = grip.what === "plan" ? camera.normalAcross(grip.ahead) : camera.levelNormal;
    down = { pointer: event.pointerId, pixel: [event.clientX, event.clientY], grip, camera, normal, hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  const move = (event) => {
    if (!down) return event.buttons || (look(event, event.pointerType), hover(view.grip));
    if (event.pointerId !== down.pointer) return;
    const { grip, camera, normal } = down;
    const moved = subtract([event.clientX, event.clientY], down.pixel); // The view itself may shift, as the words under it change.
    if (!down.hasMoved && Math.hypot(...moved) > SLOP) {
      down.hasMoved = true;
      drag.take(grip);
      if (grip.what === "plan" && state.ghost !== null) scrub(grip.step / state.plans.steps);
    }
    const to = down.hasMoved && camera.unproject(add(camera.project(grip.from), moved), grip.from, normal);
    if (to) drag.pull(to);
    hover(grip);
  };
  const end = (event) => {
    if (event.pointerId !== down?.pointer) return;
    const { grip, hasMoved } = down;
    down = null;
    if (event.type !== "pointerup") drag.cancel();
    else if (hasMoved) drag.release();
    else if (grip.what === "plan") scrub(grip.step / state.plans.steps);
    else if (grip.what === "via" && state.addsVia) drag.tap({ ...grip, name: "remove" });
    hover(null);
  };

  canvas.addEventListener("pointerdown", take, { capture: true });
  canvas.addEventListener("pointermove", move, { capture: true });
  for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, end);
  canvas.addEventListener("pointerleave", () => hover((view.grip = null)));
  canvas.addEventListener("touchstart", (event) => down && event.preventDefault(), { passive: false }); // or the page would scroll
}

/** A grip has `what` and `name` as in a Drag, the place that it is `from`, and on the plan its `step` and the way `ahead`. */
function gripAt({ camera, moment, labels }, { scene, plans, addsVia }, drag, pixel, reach) {
  const gap = (point) => distance(camera.project(point), pixel);
  const nearest = (grips) => grips.filter(({ from }) => gap(from) < reach).sort((a, b) => gap(a.from) - gap(b.from))[0];
  const inFront = (a, b) => camera.depth(a.from) - camera.depth(b.from); // of two places that a view shows as one
  const places = drag.allows("via") ? moment.via.map((from, at) => ({ what: "via", step: at + 1, from })).sort(inFront) : [];
  if (addsVia) return nearest(places) ?? null;
  if (drag.allows("target") && moment.target && gap(moment.target) < reach) return { what: "target", from: moment.target };
  if (drag.allows("plan")) {
    const onPlan = (share, part, through) => {
      const step = clamp(Math.round(share * plans.steps), 0, plans.steps - 1);
      const { position, frames } = stanceOn(plans, share);
      const ahead = through ?? subtract(...[1, -1].map((way) => along(plans.path, clamp(share + way * (moment.isOnRoute ? 0.03 : 0.2), 0, 1))));
      return { what: "plan", step, name: scene.parts[part] ?? "", from: frames[part]?.slice(0, 3) ?? position, ahead };
    };
    const ofGhost = moment.ghost ? [undefined, ...scene.handles].map((part) => onPlan(moment.ghost.share, part)) : [];
    const { share, pixels } = closestOn(plans.path.map((point) => camera.project(point)), pixel);
    const atGates = scene.gates.flatMap((gate) => [crossingOf(plans.path, gate)].filter(Boolean).map((at) => onPlan(at, undefined, gate.through)));
    const grip = nearest([...ofGhost, ...atGates, ...places]) ?? (pixels < reach && onPlan(share));
    if (grip) return grip;
  }
  if (nearest(places) || !drag.allows("object")) return nearest(places) ?? null;
  // A large object is taken only by its name, so that the view can be turned on it.
  const isUnder = ({ faces, isLarge }) => !isLarge && faces.some((face) => isInside(face.map((corner) => camera.project(corner)), pixel));
  const named = labels.find(({ object, box }) => object && isInside(box, pixel))?.object;
  const object = named ?? moment.objects.filter(isUnder).sort((a, b) => camera.depth(a.center) - camera.depth(b.center))[0];
  return object ? { what: "object", name: object.name, from: object.origin } : null;
}

/** The share of a line of pixels at which it is closest to one, and how far that is. */
function closestOn(line, pixel) {
  const pieces = line.slice(1).map((end, at) => {
    const way = subtract(end, line[at]);
    const part = clamp(dot(subtract(pixel, line[at]), way) / (dot(way, way) || 1), 0, 1);
    return { share: (at + part) / (line.length - 1), pixels: distance(mix(line[at], end, part), pixel) };
  });
  return pieces.reduce((best, piece) => (piece.pixels < best.pixels ? piece : best));
}

/** For a convex polygon of pixels. */
function isInside(polygon, [x, y]) {
  const sides = polygon.map(([ax, ay], at) => {
    const [bx, by] = polygon.at(at - 1);
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax);
  });
  return sides.every((side) => side > 0) || sides.every((side) => side < 0);
}
