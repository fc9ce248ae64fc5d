// The two lines under the views: what to do next, and what has just happened.

import { takesTargets } from "./aim.js";
import { find, sentence, write } from "./dom.js";
import { cap } from "./keys.js";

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

/** Each returns a text and its tone. */
function nextStep({ connected, closed, scene, lesson, robot, missing }) {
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
  if (lesson.confirming) return [lesson.notice, "warning"];
  if (isReplaced(lesson, robot)) return ["This plan has been replaced, and takes no presses. Space stops it.", "warning"];
  const spent = lesson.iteration > lesson.limit;
  const { does } = scene;
  if (robot.running && lesson.learns_rules && !spent && !lesson.has_asked_all) return ["Press a yellow key when it does what you would not want."];
  if (robot.running && (lesson.success || lesson.taught)) return ["Watch it go.", "good"];
  if (robot.running) return [spent ? "This is the final plan." : "Press the way it should go, just before it goes wrong."];
  if (UNDER_WAY[robot.phase]) return [UNDER_WAY[robot.phase], robot.phase === "killed" ? "alarm" : ""];
  if (!lesson.settled) return [lesson.presses ? "Learning from your presses…" : "Planning…"];
  if (!robot.ready) return ["Waiting for the robot…"];
  if (lesson.taught) {
    const again = robot.plan_id === lesson.plan_id && !robot.preview;
    return [again ? `Click the next target. Enter ${does} this plan again, from its start.` : `Enter ${does} this plan. Click for another target.`];
  }
  if (spent) return [`The updates are used up. Enter ${does} the final plan.`];
  if (lesson.learns_rules) return ruleStep(scene, lesson, robot);
  const accepts = scene.commands.accept ? "; Y accepts it" : "";
  if (lesson.success && lesson.tasks.some(({ success }) => success === false)) {
    return [`Task ${lesson.task} passes. Enter ${does} it, and task ${lesson.next_task} comes next.`, "good"];
  }
  if (lesson.success) return [`You did it! Enter ${does} the plan${accepts}.`, "good"];
  const stillCounts = robot.plan_to_correct ? `A press still counts, where ${robot.preview ? "the preview" : "it"} stopped. ` : "";
  if (robot.plan_id === lesson.plan_id) return [`${stillCounts}Enter ${does} the plan again.`];
  if (stillCounts) return [`${stillCounts}Enter ${does} the new plan.`];
  if (lesson.tasks.length > 1) return [`Enter ${does} the plan for task ${lesson.task}.`];
  return [lesson.presses ? `Enter ${does} the new plan.` : `Enter ${does} the robot's first guess.`];
}

function ruleStep({ does }, lesson, robot) {
  if (lesson.has_asked_all) {
    const click = takesTargets(lesson) ? "Click a new target, and " : "";
    return [`It has nothing more to ask. ${click}Enter ${does} the plan. Y ends the lesson.`, "good"];
  }
  if (robot.watched && robot.plan_id === lesson.plan_id) {
    return [`Was that fine? ${cap(lesson.rule_keys.approve)} approves it. Or Enter ${does} it again, for you to correct.`];
  }
  const stillCounts = robot.plan_to_correct ? "A press still counts, where it stopped. " : "";
  return [`${stillCounts}Enter ${does} ${lesson.task > 1 ? `task ${lesson.task}` : "the plan"}, and P previews it. Correct it as it moves.`];
}

function remarks({ connected, closed, scene, lesson, robot, hint }) {
  if (closed && !lesson?.outcome) return ["The robot was at rest, and this page cannot stop it any more. A new lesson has a new address."];
  if (!connected && !lesson?.outcome) {
    const drone = scene?.flown ? " With no other console, the drone stops and lands by itself." : "";
    return [`Trying again. A new lesson has a new address.${drone}`];
  }
  const fresh = robot?.reason && !robot.stop_is_past;
  const reason = robot?.reason.replaceAll("_", " ");
  const said = [fresh && `${sentence(reason)}: ${robot.detail}`, hint, !lesson?.confirming && lesson?.notice].filter(Boolean);
  if (said.length) return [said.join(" · "), fresh || hint ? "warning" : ""];
  const earlier = reason && lesson && !lesson.success && `Stop on an earlier plan: ${reason}.`;
  if (lesson?.taught && earlier) return [earlier];
  if (lesson?.taught && lesson.outcome) return [""];
  if (lesson?.taught) return [scene.planar ? "" : "A click keeps the target's height, and one in the side view changes it."];
  if (robot?.running && robot.preview) return ["This is a preview: nothing moves, and your presses count."];
  if (!lesson) return [""];
  if (lesson.learns_rules && !lesson.outcome) return ["Press the way it should go, or slower, faster or level. It answers with a rule."];
  if (lesson.presses || lesson.outcome) {
    return [[lesson.verdict && `This plan ${lesson.verdict}.`, earlier].filter(Boolean).join(" ")];
  }
  return ["While it moves, correct it with the yellow keys. It learns from them and plans again."];
}

export function showCoach(state) {
  for (const [selector, [text, tone = ""]] of [["#next", nextStep(state)], ["#remark", remarks(state)]]) {
    write(find(selector), text);
    find(selector).className = tone;
  }
}
