// All that the views draw at one moment. A part that has not changed is the very same object as before.

import { takesTargets } from "./aim.js";
import { bandOf } from "./band.js";
import { add, along, distance, length, mix, mixFrames, subtract } from "./vector.js";
import { zonesOf } from "./zones.js";

const calm = matchMedia("(prefers-reduced-motion: reduce)");
const RIPPLE = 600; // ms
const STILL = 1 / 250; // of the scene's size, and in tens of rad: a robot at rest that has moved less is not drawn again
const NONE = [];

/** A value that glides to each new one. */
class Glide {
  #from;
  #to;
  #began = -Infinity;

  constructor(duration, between) {
    Object.assign(this, { duration, between });
  }

  moving(now) {
    return !calm.matches && now - this.#began < this.duration;
  }

  toward(value, now, atOnce = false) {
    if (value !== this.#to) [this.#from, this.#to, this.#began] = [this.#at(now), value, atOnce || !this.#to || !value ? -Infinity : now];
    return this.#at(now);
  }

  #at(now) {
    return this.moving(now) ? this.between(this.#from, this.#to, Math.max(0, now - this.#began) / this.duration) : this.#to;
  }
}

const mixPaths = (from, to, share) => to.map((point, at) => mix(along(from, at / (to.length - 1)), point, 1 - (1 - share) ** 3));

const mixStances = (from, to, share) => ({
  ...to,
  ...(to.position && { position: mix(from.position, to.position, share) }),
  links: to.links.map((point, at) => mix(from.links[at], point, share)),
  frames: to.frames.map((frame, at) => mixFrames(from.frames[at], frame, share)),
});

/** Where a plan has the robot, at that share of its time. */
export function stanceOn({ path, stances }, share) {
  const at = share * ((stances?.length ?? 1) - 1);
  const stance = stances ? mixStances(stances[Math.floor(at)], stances[Math.ceil(at)], at % 1) : { links: [], frames: [] };
  return { ...stance, position: along(path, share) };
}

export class Moments {
  #kept = new Map();
  #plan = new Glide(450, mixPaths);
  #robot;
  #pose = null;
  #ownHeading = 0; // the robot's, while a preview plays
  #press;
  #wasDragged = false;

  constructor(state) {
    this.state = state;
    this.#robot = new Glide(state.scene.flown ? 110 : 45, mixStances); // a little over the time between the robot's reports
    this.#press = { id: state.presses.at(-1)?.id, count: state.presses.length, at: -Infinity };
    this.size = distance(state.scene.lower, state.scene.upper);
  }

  isMoving(now) {
    return this.#plan.moving(now) || this.#robot.moving(now) || this.#ripple(now) < 1;
  }

  /** That of the plan on screen. */
  get task() {
    const { scene, lesson, plans } = this.state;
    return lesson?.tasks[(plans?.task ?? lesson.task) - 1] ?? scene;
  }

  /** `held` is what is being dragged, or null. */
  at(now, held) {
    const { scene, lesson, robot, plans, presses, trail, fan, switches } = this.state;
    const ghost = this.state.ghost ?? (held?.what === "plan" && scene.kind === "arm" ? held.step / plans.steps : null);
    const keep = (name, make, ...inputs) => this.#keep(name, make, inputs);
    const byValue = (name, value) => keep(name, () => value, JSON.stringify(value));
    const draft = held?.draft;
    const [motion, marks] = draft ? [draft.plan, draft.marks] : [plans, this.state.marks];
    const planned = byValue("planned", motion?.path);
    const path = this.#plan.toward(planned, now, Boolean(held) || this.#wasDragged);
    this.#wasDragged = Boolean(held);
    const pose = this.#robot.toward(this.#poseNow(), now);
    const { start, target, via = NONE, on_route: isOnRoute = false } = this.task;
    const objects = keep("objects", moved, this.state.objects, held?.what === "object" ? held : null, held?.what === "object" && held.to);
    const places = [...(plans?.path ?? []), ...[start, target].filter(Boolean), ...via, ...(this.#pose ? [this.#pose.position] : [])];
    const bounds = byValue("bounds", rounded(roomOf(scene, places), this.size / 40));
    const busiest = (takesTargets(lesson) || this.state.addsVia) && scene.fence ? null : busiestOf(scene, places, this.state.objects, plans);
    const focus = byValue("focus", busiest ? rounded(busiest, this.size / 40) : bounds);
    const isWatched = robot?.running && robot.plan_id === plans?.id;
    const share = isWatched ? robot.progress : ghost;
    const pressedAt = share ?? (robot?.plan_to_correct ? robot.progress : 0);
    const heading = isOnRoute ? motion?.headings?.[Math.round(pressedAt * (motion.headings.length - 1))] : undefined;
    const isFinal = !lesson?.learns_rules || lesson.has_asked_all;
    return {
      bounds,
      focus,
      objects,
      start: byValue("start", start),
      target: held?.what === "target" ? held.to : byValue("target", target),
      via: byValue("via", held?.what === "via" && !held.name ? via.with(held.step - 1, held.to) : via),
      isOnRoute,
      tasks: byValue("tasks", lesson?.tasks.length > 1 && !lesson.taught && !lesson.learns_rules ? lesson.tasks : []),
      path,
      isDraft: Boolean(draft),
      join: byValue("join", plans?.join),
      success: Boolean(isFinal && (draft ? draft.success : lesson?.success && lesson.plan_id === plans?.id)),
      broken: byValue("broken", marks?.broken ?? []),
      rules: keep("zones", zonesOf, byValue("rules", marks?.rules ?? []), objects, focus),
      ups: byValue("ups", marks?.rules.some(({ unit }) => unit === "rad") ? motion?.ups : null),
      earlier: byValue("earlier", draft ? [plans.path] : (plans?.earlier.slice(switches.single ? 0 : -1) ?? [])),
      fan: switches.single ? fan : NONE,
      band: plans && !draft && !this.#plan.moving(now) ? keep("band", bandOf, planned, fan, isOnRoute) : null,
      judged: Boolean(switches.judged),
      pose,
      ghost: ghost !== null && motion ? keep("ghost", ghostOn, motion, ghost, scene.kind) : null,
      gauge: byValue("gauge", share !== null && motion?.ups && (lesson?.learns_rules || lesson?.rules.length) ? gaugeOn(motion, share) : null),
      trail: robot?.running && !robot.preview && pose ? [...trail.slice(0, -1), pose.position] : robot?.plan_id === plans?.id || robot?.plan_to_correct ? trail : NONE,
      presses: byValue("presses", lesson?.learns_rules ? presses.filter((press) => press.task === plans?.task) : presses),
      ripple: Math.min(1, this.#ripple(now)),
      keys: lesson?.taught ? NONE : scene.keys,
      pushes: keep("pushes", turned, this.state.pose.pushes, scene.keys, heading),
    };
  }

  #keep(name, make, inputs) {
    const before = this.#kept.get(name);
    if (!before || inputs.some((input, at) => input !== before.inputs[at])) this.#kept.set(name, { inputs, value: make(...inputs) });
    return this.#kept.get(name).value;
  }

  /** It runs from 0 to 1 after the newest press. */
  #ripple(now) {
    const { presses } = this.state;
    const newest = presses.at(-1);
    if (newest && newest.id !== this.#press.id && presses.length >= this.#press.count) this.#press.at = now;
    Object.assign(this.#press, { id: newest?.id, count: presses.length });
    return calm.matches ? 1 : Math.max(0, now - this.#press.at) / RIPPLE;
  }

  /** Null while a real robot's place is unknown. */
  #poseNow() {
    const { scene, robot, plans, pose } = this.state;
    const position = pose.links.at(-1) ?? robot?.position ?? (scene.flown ? null : scene.start);
    const [before, isPreview] = [this.#pose, Boolean(robot?.running && robot.preview)];
    if (!position) return (this.#pose = null);
    let heading = robot?.yaw ?? 0;
    if (scene.kind === "rover" && !robot?.yaw) {
      const follows = plans && (robot?.running || !robot?.run);
      heading = (follows ? course(plans.path, robot?.progress ?? 0) : null) ?? (isPreview ? before?.heading : null) ?? this.#ownHeading;
      if (!isPreview) this.#ownHeading = heading;
    }
    const slack = robot?.under_way ? 0 : STILL;
    const isSame = before && distance(before.position, position) <= slack * this.size && Math.abs(before.heading - heading) <= 10 * slack;
    if (isSame && before.isPreview === isPreview && (before.frames === pose.frames || !pose.links.length)) return before;
    return (this.#pose = { position, heading, links: pose.links, frames: pose.frames, isPreview });
  }
}

function ghostOn(motion, share, kind) {
  return { ...stanceOn(motion, share), share, heading: (kind === "rover" && course(motion.path, share)) || 0, isPreview: true };
}

/** On a route, the keys that have a `turn` push by the robot's heading. */
function turned(pushes, keys, heading) {
  const own = (turn) => ({ arrow: [Math.cos(heading + turn), Math.sin(heading + turn), 0], turn });
  return heading === undefined ? pushes : pushes.map((push, at) => (keys[at].turn === null ? push : own(keys[at].turn)));
}

function gaugeOn({ ups, speeds }, share) {
  const step = Math.round(share * (ups.length - 1));
  return { up: ups[step], speed: speeds[step] };
}

/** The objects, with the one that is held where it has been dragged. */
function moved(objects, held) {
  if (!held) return objects;
  const shifted = (point) => add(point, subtract(held.to, held.from));
  return objects.map((object) =>
    object.name === held.name ? { ...object, faces: object.faces.map((face) => face.map(shifted)), top: shifted(object.top), center: shifted(object.center) } : object,
  );
}

/** The heading in rad with which a path goes on from that share of it, if it does. */
function course(path, share) {
  const step = Math.floor(share * (path.length - 1));
  const onward = path.slice(step + 1).map((point) => subtract(point, path[step])).find((way) => length(way) > 0.01);
  return onward && Math.atan2(onward[1], onward[0]);
}

function boxRound(points) {
  const [lower, upper] = [Math.min, Math.max].map((pick) => [0, 1, 2].map((axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis])));
  return { lower, upper };
}

/** A box that is never too thin to look at, with a rim of that share of its size. */
function padded({ lower, upper }, rim) {
  const least = Math.max(...subtract(upper, lower)) / 4 || 1;
  const spare = subtract(upper, lower).map((span, axis) => (axis < 2 ? Math.max(4 * rim * least, (least - span) / 2) : Math.max(0, least - span)));
  return { lower: subtract(lower, spare.with(2, 0)), upper: add(upper, spare) };
}

/** The whole scene with its floor. */
function roomOf(scene, places) {
  return padded(boxRound([scene.lower, scene.upper, scene.lower.with(2, 0), ...places]), scene.fence ? 0 : 0.05);
}

/** Where things happen. This leaves out the empty corners of a fence, and the far ends of a table. */
function busiestOf(scene, places, objects, plans) {
  if (scene.planar || scene.kind === "linkage") return null;
  const corners = [...scene.obstacles, ...objects.filter(({ isLarge, top }) => !isLarge || top[2] > scene.start[2])].flatMap(({ faces }) => faces.flat());
  const links = plans?.stances?.flatMap((stance) => stance.links) ?? [];
  return padded(boxRound([...places, scene.start.with(2, 0), ...corners, ...links, ...scene.gates.flatMap(({ opening }) => opening)]), 0.06);
}

/** A box grows in steps, so that the views keep still while the plan or the robot moves a little. */
function rounded({ lower, upper }, step) {
  const grown = (point, round) => point.map((value) => step * round(value / step));
  return { lower: grown(lower, Math.floor).with(2, lower[2]), upper: grown(upper, Math.ceil) };
}
