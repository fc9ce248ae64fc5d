// Keys going down and coming up, from the keyboard or from the buttons.

const NAMES = { Enter: "enter", " ": "space", ArrowUp: "up", ArrowDown: "down", ArrowLeft: "left", ArrowRight: "right" };
const CAPS = { enter: "Enter", space: "Space", K: "Shift K", up: "↑", down: "↓", left: "←", right: "→" };

/** What is printed on a key. */
export const cap = (key) => (Object.hasOwn(CAPS, key) ? CAPS[key] : key.toUpperCase());

export class Keys extends EventTarget {
  #held = new Map(); // by physical key or pointer, as Shift may change a key's name while it is down

  constructor(send) {
    super();
    this.send = send;
  }

  /** Times are the events' own, in ms. */
  down(source, key, time) {
    this.up(source, time);
    this.#held.set(source, { key, time });
    this.send({ type: "down", key });
    this.dispatchEvent(new Event("change"));
  }

  up(source, time) {
    const held = this.#held.get(source);
    if (!held) return;
    this.#held.delete(source);
    this.send({ type: "up", key: held.key, held: Math.max(0, time - held.time) / 1000 });
    this.dispatchEvent(new Event("change"));
  }

  releaseAll(time) {
    for (const source of [...this.#held.keys()]) this.up(source, time);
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
