// The two lines under the views: what to do next, and what has just happened.

import { find, flag, write } from "./dom.js";
import { cap } from "./keys.js";
import { takesTargets } from "./views/aim.js";
import { forThisScreen, isTouch } from "./words.js";

const isNarrow = matchMedia("(max-width: 900px), (max-height: 480px)"); // Then the verdict's own card is out of sight.
const OUTCOMES = {
  accepted: "Plan accepted",
  success: "The plan succeeds",
  limit: "The updates are used up",
  converged: "The search space is too thin to cut",
  interrupted: "Interrupted",
  unsolvable: "No plan could be found",
};
const UNDER_WAY = {
  connecting: "Connecting to the drone…",
  taking_off: "Taking off…",
  returning: "Going to the start. Get ready.",
  braking: "Braking…",
  approaching: "Moving clear before landing…",
  landing: "Landing…",
  killed: "The motors are cut. Start dircorr again to fly.",
};

/** Whether the robot runs a plan that the lesson has left behind. */
export const isReplaced = (lesson, robot) => robot.running && ![lesson.plan_id, lesson.open_plan].includes(robot.plan_id);

/** Each returns a text and its tone, and then the button that should stand out, if one should. */
function nextStep({ connected, closed, scene, lesson, robot, missing, ghost, addsVia }, drag) {
  if (lesson?.outcome) {
    const why = OUTCOMES[lesson.outcome] ? `${OUTCOMES[lesson.outcome]}. ` : "";
    const moving = connected && !missing && robot && !robot.done;
    const over = lesson.taught ? "Ended." : "The lesson has ended.";
    return [why + (moving ? "The robot is finishing…" : over), lesson.success ? "good" : ""];
  }
  if (closed) return ["dircorr has closed this page."];
  if (!connected) return ["No connection: this page cannot stop the robot.", "alarm"];
  if (!lesson) return ["Waiting for the learner…"];
  if (!robot || missing) return robot ? ["No word from the robot.", "alarm"] : ["Waiting for the robot…"];
  if (lesson.confirming) return [lesson.notice, "warning", "accept"];
  if (isReplaced(lesson, robot)) return ["This plan has been replaced, and takes no presses. Space stops it.", "warning", "stop"];
  const spent = lesson.iteration > lesson.limit;
  const { does } = scene;
  if (robot.running && lesson.learns_rules && !spent && !lesson.has_asked_all) return ["Press a yellow key when it does what you would not want."];
  if (robot.running && (lesson.success || lesson.taught)) return ["Watch it go.", "good"];
  if (robot.running) return [spent ? "This is the final plan." : "Press the way it should go, just before it goes wrong."];
  if (UNDER_WAY[robot.phase]) return [UNDER_WAY[robot.phase], robot.phase === "killed" ? "alarm" : ""];
  if (drag.held) return heldStep(drag.held);
  if (!lesson.settled) return [lesson.presses ? "Learning from you…" : "Planning…"];
  if (!robot.ready) return ["Waiting for the robot…"];
  if (addsVia) return ["Click where the route should pass."];
  if (lesson.taught) {
    const again = robot.plan_id === lesson.plan_id && !robot.preview;
    return again ? [`Click the next target. Enter ${does} this plan again, from its start.`] : [`Enter ${does} this plan. Click for another target.`, "", "fly"];
  }
  if (spent) return [`The updates are used up. Enter ${does} the final plan.`, "", "fly"];
  if (lesson.learns_rules) return ruleStep(scene, lesson, robot, ghost);
  const wasRun = robot.plan_id === lesson.plan_id && robot.watched && !robot.preview;
  if (lesson.success && lesson.tasks.some(({ success }) => success === false)) {
    return [`Task ${lesson.task} passes. Enter ${does} it, and task ${lesson.next_task} comes next.`, "good", "fly"];
  }
  const { accept } = scene.commands;
  if (lesson.success) return [`You did it! Enter ${does} the plan${accept ? "; Y accepts it" : ""}.`, "good", wasRun && accept ? "accept" : "fly"];
  if (ghost !== null) return [`Drag the plan, or press a yellow key to correct it at the ghost. Enter ${does} it.`];
  const stillCounts = robot.plan_to_correct ? `A press still counts, where ${robot.preview ? "the preview" : "it"} stopped. ` : "";
  if (robot.plan_id === lesson.plan_id) return [`${stillCounts}Enter ${does} the plan again.`, "", "fly"];
  if (stillCounts) return [`${stillCounts}Enter ${does} the new plan.`, "", "fly"];
  const plan = lesson.tasks.length > 1 ? `the plan for task ${lesson.task}` : lesson.presses ? "the new plan" : "the robot's first guess";
  return [scene.blind ? `Enter ${does} ${plan}.` : `Drag the line to where it should go. Or Enter ${does} ${plan}.`, "", "fly"];
}

function heldStep({ what, name, hindrance, draft, isStuck, isReleased }) {
  if (isReleased) return ["Planning…"];
  if (isStuck) return [`${what === "plan" ? "The plan cannot follow" : "It cannot go there"}, as ${hindrance}.`, "warning"];
  if (hindrance) return [`It comes only this near, as ${hindrance}.`];
  return [what === "plan" ? "Let go where it should pass." : `Let go where the ${what === "via" ? "place" : name || what} should be.`, draft?.success ? "good" : ""];
}

function ruleStep({ does }, lesson, robot, ghost) {
  if (lesson.has_asked_all) {
    const click = takesTargets(lesson) ? "Click a new target, and " : "";
    return [`It has nothing more to ask. ${click}Enter ${does} the plan. Y ends the lesson.`, "good", "accept"];
  }
  if (robot.watched && robot.plan_id === lesson.plan_id) {
    return [`Was that fine? ${cap(lesson.rule_keys.approve)} approves it. Or Enter ${does} it again, for you to correct.`, "", "approve"];
  }
  if (ghost !== null) return [`Drag the plan, or press a yellow key to correct it at the ghost. Enter ${does} it.`];
  const stillCounts = robot.plan_to_correct ? "A press still counts, where it stopped. " : "";
  return [`${stillCounts}Enter ${does} ${lesson.task > 1 ? `task ${lesson.task}` : "the plan"}, and P previews it. Correct it as it moves.`, "", "fly"];
}

function remarks({ connected, closed, scene, lesson, robot, hint, ghost, addsVia }, { held }) {
  if (closed && !lesson?.outcome) return ["The robot was at rest, and this page cannot stop it any more. A new lesson has a new address."];
  if (!connected && !lesson?.outcome) {
    const drone = scene?.flown ? " With no other console, the drone stops and lands by itself." : "";
    return [`Trying again. A new lesson has a new address.${drone}`];
  }
  const verdict = ({ verdict } = {}) => verdict && isNarrow.matches && `This plan ${verdict}.`;
  if (held) return [[verdict(held.draft), !isTouch.matches && "Esc puts it back."].filter(Boolean).join(" ")];
  const fresh = !robot?.stop_is_past && robot?.stop;
  const said = [fresh, hint, !lesson?.confirming && lesson?.notice].filter(Boolean);
  if (said.length) return [said.join(" "), fresh || hint ? "warning" : ""];
  if (addsVia) return ["Drag a place to move it, or click it to remove it. Add via ends this."];
  const isOnRoute = lesson?.tasks[lesson.task - 1]?.on_route && !lesson.taught && !lesson.outcome;
  if (isOnRoute && !lesson.success && (robot?.running || ghost !== null)) return ["Left and right are the robot's own, along its way."];
  const earlier = lesson && !lesson.success && robot?.stop;
  if (lesson?.taught && earlier) return [earlier];
  if (lesson?.taught && lesson.outcome) return [""];
  if (lesson?.taught) return [scene.planar ? "" : "A click keeps the target's height, and one in the side view changes it."];
  if (robot?.running && robot.preview) return ["This is a preview: nothing moves, and your presses count."];
  if (!lesson) return [""];
  if (ghost !== null && scene.handles.length) return ["Pull one of the ghost's white dots to move that part of the arm."];
  if (lesson.learns_rules && !lesson.outcome) {
    return [`${scene.blind ? "Press" : "Drag the plan, or press"} the way it should go, or slower, faster or level. It answers with a rule.`];
  }
  if (lesson.presses || lesson.outcome) {
    return [[verdict(lesson), earlier].filter(Boolean).join(" ")];
  }
  return ["While it moves, correct it with the yellow keys. It learns from them and plans again."];
}

export function showCoach(state, drag) {
  const next = nextStep(state, drag);
  for (const [selector, [text, tone = ""]] of [["#next", next], ["#remark", remarks(state, drag)]]) {
    write(find(selector), forThisScreen(text, state));
    if (find(selector).className !== tone) find(selector).className = tone;
  }
  flag("next", state.robot?.under_way && state.connected ? "stop" : (next[2] ?? ""));
}
