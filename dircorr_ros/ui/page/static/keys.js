// Keys going down and coming up, from the keyboard or from the buttons.

const NAMES = { Enter: "enter", Escape: "escape", " ": "space", ArrowUp: "up", ArrowDown: "down", ArrowLeft: "left", ArrowRight: "right" };
const CAPS = { enter: "Enter", space: "Space", K: "Shift K", up: "↑", down: "↓", left: "←", right: "→" };

/** What is printed on a key. */
export const cap = (key) => (Object.hasOwn(CAPS, key) ? CAPS[key] : key.toUpperCase());

export class Keys extends EventTarget {
  #held = new Map(); // by physical key or pointer, as Shift may change a key's name while it is down

  /** `onScreen()` is what the page shows, which is what a key that goes down is about. */
  constructor(send, onScreen) {
    super();
    Object.assign(this, { send, onScreen });
  }

  /** Times are the events' own, in ms. A `tentative` key is sent only when it comes up, as of when it went down. */
  down(source, key, time, tentative = false) {
    this.up(source, time);
    const event = { type: "down", key, ...this.onScreen() };
    this.#held.set(source, { key, time, unsent: tentative && event });
    if (!tentative) this.send(event);
    this.dispatchEvent(new Event("change"));
  }

  up(source, time) {
    const held = this.#held.get(source);
    if (!held) return;
    this.#held.delete(source);
    if (held.unsent) this.send(held.unsent);
    this.send({ type: "up", key: held.key, held: Math.max(0, time - held.time) / 1000 });
    this.dispatchEvent(new Event("change"));
  }

  /** The key turned out to be none. One that was sent can only come up. */
  cancel(source, time) {
    if (!this.#held.get(source)?.unsent) return this.up(source, time);
    this.#held.delete(source);
    this.dispatchEvent(new Event("change"));
  }

  releaseAll(time) {
    for (const source of [...this.#held.keys()]) this.cancel(source, time);
  }

  isDown(name) {
    return [...this.#held.values()].some(({ key }) => key === name);
  }
}

/** The character that a key stands for. A Latin letter keeps its meaning wherever the layout puts it. */
function characterOf(event) {
  // "Process" is any key that an input method has taken.
  const foreign = event.key === "Process" || /^[^\p{ASCII}\p{Script=Latin}]/u.test(event.key);
  const place = foreign && !event.getModifierState("AltGraph") && /^Key(.)$/.exec(event.code)?.[1];
  return place || event.key.replace(/[\uff01-\uff5e]/, (fullWidth) => fullWidth.normalize("NFKC"));
}

/** A key's name as the terminal has it, or null if it is the browser's business. */
function nameOf(event) {
  if (event.code === "Space" || /^\s$/.test(event.key)) return "space";
  const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
  if (shortcut) return null;
  if (event.target.matches?.("input") && !/^\p{L}$/u.test(event.key)) return null; // a number is being typed, but L still lands
  if (event.key === "Enter" && event.target.matches?.("button, summary")) return null; // reached by Tab
  if (Object.hasOwn(NAMES, event.key)) return NAMES[event.key];
  const character = characterOf(event);
  if (character.length !== 1) return null;
  const key = character.toLowerCase();
  return key === "k" && event.shiftKey ? "K" : key; // by Shift and not by case, which Caps Lock changes
}

export function listenToKeys(keys) {
  const onDown = (event) => {
    const key = nameOf(event);
    if (!key) return;
    event.preventDefault();
    if (!event.repeat) keys.down(event.code, key, event.timeStamp);
  };
  const onUp = (event) => {
    if (nameOf(event) === "space") event.preventDefault(); // or it would also click the button that has the focus
    keys.up(event.code, event.timeStamp);
  };
  addEventListener("keydown", onDown, { capture: true });
  addEventListener("keyup", onUp, { capture: true });
  addEventListener("blur", (event) => keys.releaseAll(event.timeStamp));
}
