// The header, and the cards beside the views.

import { takesTargets } from "./aim.js";
import { find, make, sentence, write } from "./dom.js";

const LEAST_DEPTH = Math.log(10); // the search space's chart spans at least this ratio

const percent = (share) => `${100 * Math.min(Math.max(share, 0), 1)}%`;
const figure = (value) => (!Number.isFinite(value) ? "–" : value.toFixed(Math.abs(value) < 100 ? 2 : 0).replace(/^-(?=.*[1-9])/, "−").replace("-", ""));

export function showPanel(state, news) {
  const { scene, lesson, robot, connected } = state;
  const flags = {
    connected,
    planar: scene.planar,
    flown: scene.flown,
    running: connected && robot?.running,
    success: lesson?.success,
    ended: lesson?.outcome || state.closed,
    taught: lesson?.taught,
    rules: lesson?.learns_rules,
    asking: lesson?.learns_rules && !lesson.has_asked_all,
    aimable: takesTargets(lesson),
  };
  for (const [name, value] of Object.entries(flags)) {
    if (document.body.dataset[name] !== String(Boolean(value))) document.body.dataset[name] = Boolean(value);
  }
  if (news.scene) showScene(scene);
  showRobot(state);
  if (lesson && (news.lesson || news.presses)) showLesson(state);
  if (news.fan) find("#legend .fan").hidden = !news.fan.length;
  if (news.learner) showLearner(state.learner, lesson?.taught);
}

function showScene({ name, banner }) {
  document.title = `${name} · dircorr`;
  write(find("#scenario"), name);
  write(find("#banner"), banner);
  find("#banner").hidden = !banner;
  find("#weights summary").onmousedown = (event) => event.preventDefault(); // it takes no focus, so Enter still flies
}

function showRobot({ robot, lesson, connected, closed, missing }) {
  const absent = connected ? "no robot" : lesson?.outcome || closed ? "ended" : "offline";
  write(find("#phase"), connected && robot && !missing ? robot.phase.replaceAll("_", " ") : absent);
  if (!robot) return;
  find("#timeline > i").style.width = percent(robot.progress);
  find("#timeline").ariaValueNow = Math.round(100 * robot.progress);
  find("#battery").hidden = robot.battery === null;
  find("#battery meter").value = robot.battery ?? 0;
  write(find("#battery b"), `${Math.round(robot.battery)} %`);
}

function showLesson({ scene, objects, lesson, presses }) {
  write(find("#iteration"), lesson.iteration);
  write(find("#presses"), lesson.presses);
  write(find("#presses + span"), lesson.presses === 1 ? "press" : "presses");
  write(find("#updates"), Math.max(0, lesson.limit - lesson.iteration + 1));
  const verdict = lesson.verdict.split("; ").map(sentence).join("\n").replace(/(\d) m /g, "$1\u00a0m\u00a0");
  find("#verdict").hidden = !scene.gates.length && !scene.obstacles.length && !objects.length && !verdict;
  write(find("#verdict"), lesson.success === null ? "…" : (lesson.success ? "✓ " : "") + verdict);
  const ticks = presses.filter(({ iteration, task }) => iteration === presses.at(-1).iteration && task === lesson.task).map(({ step }) => {
    const tick = make("i", { className: presses.at(-1).iteration < lesson.iteration ? "past" : "" });
    tick.style.left = percent(step / lesson.steps);
    return tick;
  });
  find("#ticks").replaceChildren(...ticks);
}

function showLearner(learner, taught) {
  const doubts = learner.doubts.length ? `Now doubting: ${learner.doubts.join("; ")}.` : "";
  const advice = [learner.advice, doubts].filter(Boolean);
  find("#advice").replaceChildren(...advice.map((text) => make("p", {}, text)));
  find("#advice").hidden = !advice.length;
  const saved = `Learner: ${learner.name}. Saved as you go in ${learner.path}`;
  write(find("#saved"), taught ? `As taught in ${learner.path}, which is not changed.` : saved);
  find("#weights").hidden = find("#space").hidden = find("#saved").hidden = false;
  showWeights(learner);
  showSpace(learner.log_volumes.filter((value) => value !== null));
}

/** Rows are kept from one guess to the next, so that their bars slide. */
function showWeights({ names, weights, lower, upper, box_lower, box_upper }) {
  const table = find("#weights > div");
  if (table.children.length !== 3 * names.length) {
    const row = () => [make("span"), make("div", { className: "range" }, make("i"), make("b")), make("output")];
    table.replaceChildren(...names.flatMap(row));
  }
  names.forEach((name, at) => {
    const [label, bar, value] = [0, 1, 2].map((column) => table.children[3 * at + column]);
    const width = box_upper[at] - box_lower[at];
    const share = (weight) => (width > 0 ? (weight - box_lower[at]) / width : 0.5);
    write(label, name.replace(/\^2\b/g, "²"));
    write(value, figure(weights[at]));
    bar.title = `${figure(lower[at])} to ${figure(upper[at])}, of ${figure(box_lower[at])} to ${figure(box_upper[at])}`;
    bar.firstChild.style.left = percent(share(lower[at]));
    bar.firstChild.style.width = percent(share(upper[at]) - share(lower[at]));
    bar.lastChild.style.left = percent(share(weights[at]));
  });
}

/** A staircase with one tread for each guess, on a logarithmic scale. */
function showSpace(logVolumes) {
  const last = logVolumes.at(-1) ?? 0;
  const left = 100 * Math.exp(last);
  const amount = left >= 0.01 ? `${Number(left.toPrecision(left < 100 ? 2 : 3))} %` : `1 part in 1e${Math.round(-last / Math.LN10)}`;
  write(find("#space small"), `${amount} left`);
  const top = Math.max(0, ...logVolumes);
  const depth = Math.max(LEAST_DEPTH, top - Math.min(...logVolumes));
  const tread = 100 / Math.max(logVolumes.length, 1);
  const steps = logVolumes.map((value, at) => `${at ? "V" : "M0 "}${(36 * (top - value)) / depth}h${tread}`).join("");
  find("#space .line").setAttribute("d", steps);
  find("#space .area").setAttribute("d", steps && `${steps}V40H0Z`);
}
