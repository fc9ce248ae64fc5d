// The page holds no state of its own: it mirrors the web node's, so a reload loses nothing.

import { showCoach } from "./coach.js";
import { buildControls, showControls, showRuleKeys } from "./controls.js";
import { listenToKeys, Keys } from "./keys.js";
import { Link } from "./link.js";
import { showPanel } from "./panel.js";
import { showRules } from "./rules.js";
import { Stage } from "./stage.js";
import { showTasks } from "./tasks.js";

// Also scene, lesson, learner, robot, pose, plans, hint, missing, clock and closed, once the node has sent them.
const state = { connected: null, objects: [], fan: [], presses: [], trail: [] };
let stage = null;

const link = new Link((news) => {
  Object.assign(state, news);
  if (news.scene && !stage) {
    stage = new Stage(state, ([x, y, z]) => link.send({ type: "goal", x, y, z }));
    buildControls(state.scene, keys);
  }
  if (Object.keys(news).some((name) => name !== "clock")) {
    showCoach(state);
    if (stage) {
      showPanel(state, news);
      if (news.lesson) showRuleKeys(state.lesson, keys);
      showControls(state);
      if (news.lesson) {
        showTasks(state.lesson, (task) => send({ type: "task", task }));
        showRules(state.lesson, send);
      }
      stage.redraw();
    }
  }
});

function send(event) {
  if (event.type !== "up") stage?.settleClick();
  link.send(event);
}

const keys = new Keys(send, () => ({ plan: state.robot?.plan_to_correct, step: state.robot?.step, shown: state.plans?.id }));
listenToKeys(keys);
