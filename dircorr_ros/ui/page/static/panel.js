// The header, and the cards beside the views.

import { find, flag, make, percent, sentence, unfocusable, write } from "./dom.js";
import { takesTargets } from "./views/aim.js";
import { forThisScreen, phaseInWords } from "./words.js";

const LEAST_DEPTH = Math.log(10); // the search space's chart spans at least this ratio

const figure = (value) => (!Number.isFinite(value) ? "–" : value.toFixed(Math.abs(value) < 100 ? 2 : 0).replace(/^-(?=.*[1-9])/, "−").replace("-", ""));

/** The switches under More, and the names that make a small view the large one. `change` takes news for the state. */
export function buildSwitches(state, change) {
  for (const input of document.querySelectorAll("#switches input")) {
    unfocusable(input.parentElement);
    input.onchange = () => (input.blur(), change({ switches: { ...state.switches, [input.name]: input.checked } }));
  }
  for (const button of document.querySelectorAll("[data-enlarges]")) unfocusable(button).onclick = () => change({ large: button.dataset.enlarges });
  document.querySelectorAll("summary").forEach(unfocusable);
  addEventListener("pointerdown", ({ target }) => target.closest("#more") || (find("#more").open = false));
}

/** `draft` is the plan that is being dragged, if there is one. */
export function showPanel(state, news, draft) {
  const { scene, lesson, robot, connected } = state;
  const flags = {
    connected,
    planar: scene.planar,
    flown: scene.flown,
    running: connected && robot?.running,
    success: draft ? draft.success : lesson?.success,
    blind: scene.blind,
    doubtful: state.fan.length,
    ruled: state.marks?.rules.length,
    broken: (draft?.marks ?? state.marks)?.broken.length,
    flat: state.without3d,
    ended: lesson?.outcome || state.closed,
    taught: lesson?.taught,
    rules: lesson?.learns_rules,
    asking: lesson?.learns_rules && !lesson.has_asked_all,
    aimable: takesTargets(lesson),
  };
  for (const [name, value] of Object.entries(flags)) flag(name, Boolean(value));
  flag("large", state.without3d && state.large === "main" ? "top" : state.large);
  write(find("#without-3d"), state.without3d && `Teach in these flat views. There is no 3D view, as ${state.without3d}.`);
  if (news.scene) showScene(scene);
  showRobot(state);
  if (lesson) showLesson(state, draft ?? lesson);
  if (news.learner) showLearner(state);
}

function showScene({ name, banner }) {
  document.title = `${name} · dircorr`;
  write(find("#scenario"), name);
  write(find("#banner"), banner);
  find("#banner").hidden = !banner;
}

function showRobot({ robot, lesson, connected, closed, missing }) {
  const absent = connected ? "no robot" : lesson?.outcome || closed ? "ended" : "offline";
  write(find("#phase"), connected && robot && !missing ? phaseInWords(robot.phase) : absent);
  if (!robot) return;
  find("#battery").hidden = robot.battery === null;
  find("#battery meter").value = robot.battery ?? 0;
  write(find("#battery b"), `${Math.round(robot.battery)} %`);
}

function showLesson({ scene, objects, lesson }, judged) {
  write(find("#iteration"), lesson.iteration);
  write(find("#presses"), lesson.presses);
  write(find("#presses + span"), lesson.presses === 1 ? "correction" : "corrections");
  write(find("#updates"), Math.max(0, lesson.limit - lesson.iteration + 1));
  const verdict = judged.verdict.split("; ").map(sentence).join("\n").replace(/(\d) m /g, "$1\u00a0m\u00a0");
  find("#verdict").hidden = !scene.gates.length && !scene.obstacles.length && !objects.length && !verdict;
  write(find("#verdict"), judged.success === null ? "…" : (judged.success ? "✓ " : "") + verdict);
}

function showLearner(state) {
  const [{ learner }, taught] = [state, state.lesson?.taught];
  const doubts = learner.doubts.length ? `Now doubting: ${learner.doubts.join("; ")}.` : "";
  const advice = [learner.advice, doubts].filter(Boolean);
  find("#advice").replaceChildren(...advice.map((text) => make("p", {}, forThisScreen(text, state))));
  find("#advice").hidden = !advice.length;
  const saved = `Learner: ${learner.name}. Saved as you go in ${learner.path}`;
  write(find("#saved"), taught ? `As taught in ${learner.path}, which is not changed.` : saved);
  find("#weights").hidden = find("#saved").hidden = false;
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
