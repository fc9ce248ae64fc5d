// The lesson's tasks, each as a button that chooses it.

import { find, make, unfocusable, write } from "./dom.js";
import { cap } from "./keys.js";
import { isTouch } from "./words.js";

const STANDINGS = { true: ["✓", "passes"], false: ["✗", "fails"], null: ["", "is not judged"] };

/** Buttons are kept, so that a click is not lost to news from the lesson. */
export function showTasks({ tasks, task: current, next_task: next, task_keys: keys }, choose) {
  const list = find("#tasks > div");
  find("#tasks").hidden = tasks.length < 2 && !next;
  const key = Object.keys(keys).find((name) => keys[name] === 0);
  write(find("#tasks small"), key && !isTouch.matches ? `${cap(key)} goes to ${next && next <= tasks.length ? `task ${next}` : "another"}` : "");
  while (list.children.length > tasks.length) list.lastChild.remove();
  tasks.forEach(({ success, presses }, at) => {
    const button = list.children[at] ?? list.appendChild(unfocusable(make("button", { type: "button", onclick: () => choose(at + 1) })));
    const [mark, words] = STANDINGS[success];
    button.title = `Task ${at + 1} ${words}, and has had ${presses} ${presses === 1 ? "press" : "presses"}`;
    button.ariaPressed = at + 1 === current;
    button.dataset.passes = success;
    write(button, `${at + 1} ${mark}`.trim());
  });
}
