// The views together. They are drawn only while something changes.

import { makeAimable, takesTargets } from "./aim.js";
import { above, behind, beside, PLANE } from "./camera.js";
import { find } from "./dom.js";
import { makeTurnable } from "./orbit.js";
import { length, mix, subtract } from "./vector.js";
import { View } from "./view.js";

const calm = matchMedia("(prefers-reduced-motion: reduce)");
const RIPPLE = 600; // ms
const FRAME = 30; // ms at least between frames: with no GPU, 60 a second take a core from the robot's nodes
const INSET_FRAMES = 3; // of the main view, to one of the small views

/** A list of points that glides to each new value. */
class Glide {
  #from;
  #to;
  #began = -Infinity;

  constructor(duration, ease = (share) => share) {
    Object.assign(this, { duration, ease });
  }

  moving(now) {
    return !calm.matches && now - this.#began < this.duration;
  }

  toward(points, now) {
    if (String(points) !== String(this.#to)) {
      this.#from = this.#to?.length === points.length ? this.#at(now) : points;
      [this.#to, this.#began] = [points, now];
    }
    return this.#at(now);
  }

  #at(now) {
    if (!this.moving(now)) return this.#to;
    const share = this.ease((now - this.#began) / this.duration);
    return this.#to.map((point, at) => mix(this.#from[at], point, share));
  }
}

export class Stage {
  #requested = false;
  #drawnAt = -Infinity;
  #frames = 0;
  #plan = new Glide(600, (share) => 1 - (1 - share) ** 3);
  #robot;
  #heading = 0;
  #ownHeading = null; // the robot's, while a preview plays
  #press = { count: 0, at: -Infinity };
  #aimed = null; // the place that a click would choose

  /** `send` takes a place that was clicked. */
  constructor(state, send) {
    this.state = state;
    const { kind, planar, flown } = state.scene;
    this.#robot = new Glide(flown ? 110 : 45); // a little over the time between the robot's reports
    const flat = kind === "rover" ? above(state.scene) : PLANE; // a rover drives up the screen, so that its left is the screen's
    this.views = [new View(find("#main-view canvas"), planar ? flat : behind(state.scene), false)];
    if (!planar) {
      this.views.push(new View(find("#top-view canvas"), above(state.scene), true));
      this.views.push(new View(find("#side-view canvas"), beside(state.scene), true));
      makeTurnable(this.views[0], find("#home"), () => this.redraw());
    }
    const present = () => (takesTargets(state.lesson) ? this.#task().target : null);
    this.settleClick = makeAimable(this.views, present, (place) => this.#aim(place), send);
    this.#press.count = state.presses.length;
    new ResizeObserver(() => this.redraw()).observe(find("#main-view"));
  }

  redraw() {
    if (this.#requested) return;
    this.#requested = true;
    requestAnimationFrame((now) => {
      this.#requested = false;
      if (now - this.#drawnAt < FRAME) return this.redraw();
      this.#drawnAt = now;
      const moment = this.#moment(now);
      const moving = this.#plan.moving(now) || this.#robot.moving(now) || moment.ripple < 1;
      const skipsInsets = moving && this.#frames++ % INSET_FRAMES > 0;
      for (const view of this.views.slice(0, skipsInsets ? 1 : undefined)) view.draw(moment);
      if (moving) this.redraw();
    });
  }

  #aim(place) {
    if (place !== this.#aimed) this.redraw();
    this.#aimed = place;
  }

  /** That of the plan on screen. */
  #task() {
    const { scene, lesson, plans } = this.state;
    return lesson?.tasks[(plans?.task ?? lesson.task) - 1] ?? scene;
  }

  #moment(now) {
    const { scene, lesson, robot, plans, objects, fan, presses, trail } = this.state;
    const newest = presses.at(-1);
    if (newest && newest.id !== this.#press.id && presses.length >= this.#press.count) this.#press.at = now;
    Object.assign(this.#press, { id: newest?.id, count: presses.length });
    const path = plans && this.#plan.toward(plans.path, now);
    const pose = this.#pose(now);
    const following = robot?.running && !robot.preview && pose;
    const task = this.#task();
    return {
      scene: { ...scene, objects, start: task.start, target: task.target, keys: lesson?.taught ? [] : scene.keys },
      tasks: lesson?.tasks.length > 1 && !lesson.taught && !lesson.learns_rules ? lesson.tasks : [],
      aimed: this.#aimed,
      path,
      join: plans?.join,
      earlier: plans?.earlier,
      fan,
      pose,
      presses: lesson?.learns_rules ? presses.filter((press) => press.task === plans?.task) : presses,
      pushes: this.state.pose.pushes,
      gauge: robot?.running && (lesson?.learns_rules || lesson?.rules.length) ? gaugeAt(plans, robot) : null,
      trail: following ? [...trail.slice(0, -1), pose.position] : trail,
      success: Boolean(lesson?.success) && (!lesson.learns_rules || lesson.has_asked_all) && lesson.plan_id === plans?.id,
      ripple: calm.matches ? 1 : (now - this.#press.at) / RIPPLE,
      bounds: bounds(scene, [...(path ?? []), ...(task.target ? [task.target] : []), ...(plans?.earlier.at(-1) ?? []), ...(pose ? [pose.position] : [])]),
    };
  }

  /** Null while a real robot's place is unknown. */
  #pose(now) {
    const { scene, robot, plans, pose } = this.state;
    const place = pose.links.at(-1) ?? robot?.position ?? (scene.flown ? null : scene.start);
    if (!place) return null;
    const [position, ...links] = this.#robot.toward([place, ...pose.links, ...pose.capsules], now);
    const capsules = links.splice(pose.links.length);
    const ghost = robot?.running && robot.preview;
    if (ghost) this.#ownHeading ??= this.#heading;
    else [this.#heading, this.#ownHeading] = [this.#ownHeading ?? this.#heading, null];
    if (scene.kind !== "rover" || robot?.yaw) this.#heading = robot?.yaw ?? 0;
    else if (plans && (robot?.running || !robot?.run)) this.#heading = course(plans.path, robot?.step ?? 0) ?? this.#heading;
    const resting = !robot || ["landed", "killed", "idle", "connecting"].includes(robot.phase);
    return { position, links, capsules, heading: this.#heading, spin: resting ? 0 : now / 35, ghost };
  }
}

/** The tilted axis and the speed that the running plan has now, if they are known. */
function gaugeAt(plans, { plan_id, step }) {
  const gauges = plans?.id === plan_id && plans.gauges;
  return gauges && gauges.ups[step] ? { up: gauges.ups[step], speed: gauges.speeds[step] } : null;
}

/** The heading in rad with which a path goes on from a step, if it does. */
function course(path, step) {
  const onward = path.slice(step + 1).map((point) => subtract(point, path[step])).find((way) => length(way) > 0.01);
  return onward && Math.atan2(onward[1], onward[0]);
}

/** A box round the scene, its floor and some more points, never too thin to look at. */
function bounds(scene, points) {
  const all = [scene.lower, scene.upper, scene.lower.with(2, 0), ...points];
  const [lower, upper] = [Math.min, Math.max].map((pick) => [0, 1, 2].map((axis) => pick(...all.map((point) => point[axis]))));
  const least = Math.max(...subtract(upper, lower)) / 4 || 1;
  const rim = scene.fence ? 0 : least / 5;
  const spare = subtract(upper, lower).map((span, axis) => (axis < 2 ? Math.max(rim, (least - span) / 2) : Math.max(0, least - span)));
  return { lower: subtract(lower, spare.with(2, 0)), upper: upper.map((value, axis) => value + spare[axis]) };
}
