// The page mirrors the web node's state, so a reload loses nothing. Its own is only how it looks at that.

import { showCoach } from "./coach.js";
import { buildControls, showControls, showRuleKeys } from "./controls.js";
import { Drag } from "./drag.js";
import { listenToKeys, Keys } from "./keys.js";
import { Link } from "./link.js";
import { buildSwitches, showPanel } from "./panel.js";
import { showRules } from "./rules.js";
import { showTasks } from "./tasks.js";
import { buildTimeline, ghostStep, mayScrub, shareAfter, showTimeline } from "./timeline.js";
import { Stage } from "./views/stage.js";

const SAFETY_KEYS = ["space", "l", "K"];

// Also scene, lesson, learner, robot, pose, plans, marks, draft, hint, missing, clock and closed, once the node has sent them.
const mirrored = { connected: null, objects: [], fan: [], presses: [], trail: [] };
const own = { ghost: null, addsVia: false, switches: {}, large: "main", without3d: "" };
const state = { ...mirrored, ...own };
export let stage = null; // Tests and benchmarks read its cameras, to find a place on the screen.

const link = new Link(change);
const drag = new Drag(state, send, () => show({}));
const keys = new Keys(send, onScreen);
listenToKeys(keys);

function change(news) {
  Object.assign(state, news);
  if (news.scene && !stage) {
    stage = new Stage(state, drag, ([x, y, z]) => link.send({ type: "goal", x, y, z }), change);
    buildControls(state.scene, keys, () => change({ addsVia: !state.addsVia }));
    buildTimeline(state, (ghost) => change({ ghost }));
    buildSwitches(state, change);
  }
  if (stage && !mayScrub(state)) state.ghost = null;
  if (!state.lesson?.takes_via || state.lesson.outcome || state.robot?.under_way) state.addsVia = false;
  drag.hear(news);
  if (Object.keys(news).some((name) => name !== "clock")) show(news);
}

function show(news) {
  showCoach(state, drag);
  if (!stage) return;
  showPanel(state, news, drag.held?.draft);
  showTimeline(state, news);
  if (news.lesson) {
    showRuleKeys(state.lesson, keys);
    showTasks(state.lesson, (task) => send({ type: "task", task }));
    showRules(state.lesson, send);
  }
  showControls(state);
  stage.redraw();
}

/** What a key that goes down is about. */
function onScreen() {
  const { robot, plans, ghost } = state;
  const moment = ghost === null ? { plan: robot?.plan_to_correct, step: robot?.step } : { plan: plans.id, step: ghostStep(state) };
  return { ...moment, shown: plans?.id };
}

function send(event) {
  if (event.type === "down" && stage && takesItself(event.key)) return;
  if (event.type !== "up") stage?.settleClick();
  link.send(event);
  if (event.type === "down" && drag.held) drag.cancel();
}

/** Whether a key is the page's own. While something is held, the plan on screen is not the one that Enter would start. */
function takesItself(key) {
  if (SAFETY_KEYS.includes(key)) return false;
  if (drag.held && !drag.held.isReleased) {
    if (key === "escape") drag.cancel();
    return true;
  }
  if (key === "escape" && state.addsVia) {
    change({ addsVia: false });
    return true;
  }
  const ghost = key === "escape" ? null : shareAfter(key, state);
  if (ghost !== undefined) change({ ghost });
  return ghost !== undefined;
}
