// The timeline shows a run's progress. At rest it scrubs a ghost of the robot along the plan.

import { find, make, percent, unfocusable, write } from "./dom.js";
import { clamp, distance } from "./views/vector.js";

const STEPS = { ",": -1, ".": 1 };

export const mayScrub = ({ scene, lesson, robot, plans }) => Boolean(!scene.blind && plans && lesson && !lesson.outcome && !robot?.under_way);

/** The step at which a press on the ghost counts. */
export const ghostStep = ({ ghost, plans }) => Math.min(Math.round(ghost * plans.steps), plans.steps - 1);

/** `scrub` takes the ghost's share of the plan's time, or null for no ghost. */
export function buildTimeline(state, scrub) {
  const timeline = find("#timeline");
  const follow = (event) => {
    const { left, width } = timeline.getBoundingClientRect();
    if (mayScrub(state)) scrub(clamp((event.clientX - left) / width, 0, 1));
  };
  timeline.onpointerdown = (event) => {
    event.preventDefault(); // it takes no focus, so Enter still flies
    timeline.setPointerCapture(event.pointerId);
    follow(event);
  };
  timeline.onpointermove = (event) => timeline.hasPointerCapture(event.pointerId) && follow(event);
  unfocusable(find("#no-ghost")).onclick = () => scrub(null);
}

/** The ghost's share after that key, or undefined if the key is not the timeline's. A direction key keeps its meaning. */
export function shareAfter(key, state) {
  const isTaken = state.scene.keys.some(({ names }) => names.includes(key));
  if (!Object.hasOwn(STEPS, key) || isTaken || !mayScrub(state)) return undefined;
  return clamp((state.ghost ?? 0) + STEPS[key] / 20, 0, 1);
}

export function showTimeline(state, news) {
  const { scene, lesson, robot, plans, presses, marks, ghost } = state;
  const timeline = find("#timeline");
  const progress = robot && (robot.running || robot.plan_id === plans?.id || robot.plan_to_correct) ? robot.progress : 0;
  const share = ghost ?? progress;
  timeline.role = scene.blind ? "progressbar" : "slider";
  timeline.ariaValueNow = Math.round(100 * share);
  timeline.dataset.scrubs = mayScrub(state);
  timeline.style.setProperty("--share", percent(share));
  write(find("#time"), plans?.seconds ? `${(share * plans.seconds).toFixed(1)} of ${plans.seconds.toFixed(1)} s` : "");
  find("#no-ghost").style.visibility = ghost === null ? "hidden" : "";
  if (!lesson || !plans || !(news.lesson || news.plans || news.presses || news.marks)) return;
  const tick = (className, at) => {
    const element = make("i", { className });
    element.style.left = percent(at);
    return element;
  };
  const passing = (place) => {
    const gaps = plans.path.map((point) => distance(point, place)); // A new plan may have another pace.
    return gaps.indexOf(Math.min(...gaps)) / (gaps.length - 1);
  };
  const latest = presses.filter(({ iteration, task }) => iteration === presses.at(-1).iteration && task === lesson.task);
  find("#ticks").replaceChildren(
    ...(marks?.broken ?? []).flatMap((isBroken, step, all) => (isBroken ? [tick("broken", step / (all.length - 1))] : [])),
    ...latest.map(({ step, position, iteration }) => (iteration < lesson.iteration ? tick("past", passing(position)) : tick("", step / lesson.steps))),
  );
}
