// Buttons for mouse and touch. Each presses the key that it shows.

import { isReplaced } from "./coach.js";
import { find, flag, make, sentence, unfocusable, write } from "./dom.js";
import { cap } from "./keys.js";

const SLOTS = ["back", "up", "forward", "left", "down", "right"];
const TOOLS = {
  preview: "Play the plan on screen only; presses count",
  repeat: "Run the last plan again, and average the new presses with its earlier ones",
  undo: "Take back the last correction",
  widen: "Widen the weights' bounds, keeping what was taught",
  accept: "End the lesson with this plan",
  quit: "End the lesson; it is saved and can be resumed",
};
const CONFIRMATION = 2000; // ms within which the kill button must be pressed again
const SWIPE = 15; // px that a finger may slide in a press
const LONGEST_TOUCH = 800; // ms after which a finger that has not slid is a press, lifted or not
const KILL = "Cut motors";

export function buildControls(scene, keys, toggleVia) {
  const command = (action, label, title) => {
    const key = scene.commands[action];
    const element = button(label, [key], keys, { id: action, title });
    if (action === "kill") onSecondClick(element, key, keys);
    else if (action === "stop" || action === "land") whileHeld(element, key, keys);
    else element.onclick = (event) => tap(key, keys, event);
    return element;
  };
  const tools = (...actions) => actions.filter((action) => action in scene.commands).map((action) => command(action, sentence(action), TOOLS[action]));
  find("#scrubber").prepend(...tools("preview"));
  unfocusable(find("#add-via")).onclick = toggleVia;
  find("#tools").append(...tools("repeat", "widen", "quit"));
  find("#tools").addEventListener("click", () => (find("#more").open = false));
  find("#drive").append(
    ...tools("undo", "accept"),
    command("fly", scene.verb, "Carry out the plan"),
    ...(scene.flown ? [command("land", "Land", "Land here")] : []),
    command("stop", "Stop", scene.flown ? "Brake and hover" : "Stop the run"),
  );
  if (scene.flown) find("#more").before(command("kill", KILL, "The drone will fall"));
  buildPad(scene, keys);
}

/** These come and go with the learning of rules. */
export function showRuleKeys({ learns_rules: learns, rule_keys: { approve, ...corrections } }, keys) {
  const group = find("#rule-keys");
  group.hidden = !learns;
  if (find("#widen")) {
    write(find("#widen span"), learns ? "Features" : "Widen");
    find("#widen").title = learns ? "Keep the rules, and go on with automatic features" : TOOLS.widen;
  }
  if (!learns || find("#approve")) return;
  for (const [name, key] of Object.entries(corrections)) {
    const element = button(name, [key], keys, { className: "correction" });
    whileHeld(element, key, keys, { maySwipe: true });
    group.append(element);
  }
  const element = button("Approve", [approve], keys, { id: "approve", title: "This plan was fine. The lesson goes on" });
  element.onclick = (event) => tap(approve, keys, event);
  find("#fly").before(element);
}

/** A key sits where it pushes the robot, or where its arrow points. */
function buildPad(scene, keys) {
  const free = new Set(scene.keys.length > 2 ? SLOTS : []);
  for (const { names, hint } of scene.keys) {
    const meanings = scene.planar ? names : [hint, ...names];
    const element = button(hint, names, keys);
    element.dataset.slot = meanings.find((meaning) => free.delete(meaning)) ?? "";
    whileHeld(element, names[0], keys, { maySwipe: true });
    find("#pad").append(element);
  }
}

function button(label, names, keys, properties = {}) {
  const parts = [make("span", {}, label), make("kbd", {}, names.map(cap).join(" "))];
  const element = unfocusable(make("button", { type: "button", ...properties }, ...parts));
  element.dataset.key = names[0];
  keys.addEventListener("change", () => element.classList.toggle("down", names.some((key) => keys.isDown(key))));
  return element;
}

function tap(key, keys, event) {
  keys.down("click", key, event.timeStamp);
  keys.up("click", event.timeStamp);
}

/** Acts as the pointer goes down. But a finger that may be starting a swipe counts only once it is sure not to be. */
function whileHeld(element, key, keys, { maySwipe = false } = {}) {
  let down, timer;
  element.onpointerdown = (event) => {
    if (maySwipe && event.button !== 0) return;
    const tentative = maySwipe && event.pointerType !== "mouse";
    element.setPointerCapture(event.pointerId);
    keys.down(event.pointerId, key, event.timeStamp, tentative);
    clearTimeout(timer);
    down = tentative ? event : null;
    if (tentative) timer = setTimeout(() => keys.up(event.pointerId, performance.now()), LONGEST_TOUCH);
  };
  element.onpointermove = (event) => {
    if (event.pointerId !== down?.pointerId) return;
    if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SWIPE) keys.cancel(event.pointerId, event.timeStamp);
  };
  element.onpointerup = (event) => keys.up(event.pointerId, event.timeStamp);
  element.onpointercancel = (event) => keys.cancel(event.pointerId, event.timeStamp);
  element.oncontextmenu = (event) => event.preventDefault();
  element.onclick = (event) => {
    if (!event.pointerType && event.detail === 0) tap(key, keys, event); // by keyboard or screen reader
  };
}

function onSecondClick(element, key, keys) {
  let timer;
  const arm = (armed) => {
    clearTimeout(timer);
    element.classList.toggle("armed", armed);
    write(element.firstChild, armed ? "Press again" : KILL);
    if (armed) timer = setTimeout(() => arm(false), CONFIRMATION);
  };
  element.onclick = (event) => {
    const armed = element.classList.contains("armed");
    if (armed) tap(key, keys, event);
    arm(!armed);
  };
}

/** Dim what would do nothing now. It stays pressable, and the node says why not. */
export function showControls({ connected, scene, lesson, robot, ghost, addsVia }) {
  const open = connected && lesson && robot && !lesson.outcome;
  const idle = open && robot.ready && lesson.settled;
  const correctable = open && (ghost !== null || robot.plan_to_correct) && !isReplaced(lesson, robot);
  flag("correctable", Boolean(correctable));
  flag("addsVia", addsVia);
  Object.assign(find("#add-via"), { hidden: scene.blind || !lesson?.takes_via, ariaPressed: String(addsVia) });
  for (const element of document.querySelectorAll("#pad button")) write(element.firstChild, lesson?.hints[element.dataset.key] ?? element.firstChild.textContent);
  const usable = {
    "#pad button, #rule-keys .correction": correctable,
    "#approve": idle && robot.watched && robot.plan_id === lesson.plan_id,
    "#fly, #preview, #repeat": idle,
    "#widen, #add-via": open && !robot.running,
    "#undo, #accept, #quit": open,
    "#stop, #land, #kill": connected,
  };
  for (const [selector, yes] of Object.entries(usable)) {
    for (const element of document.querySelectorAll(selector)) {
      if (element.ariaDisabled !== String(!yes)) element.ariaDisabled = String(!yes);
    }
  }
}
