// The lesson's rules, in sentences. While they are learned, each can be confirmed, changed or struck out.

import { find, make, unfocusable, write } from "./dom.js";

const SHOWN = { rad: { unit: "°", factor: 180 / Math.PI, step: 1 } }; // any other unit is shown as it is

let drawn = ""; // The rows are kept while the rules stay the same, so that what is being typed is not lost.
let planId = "";

/** `send` takes a rule's number from 1, and its settings as JSON. Empty settings strike it out. */
export function showRules({ rules, learns_rules: learns, brief, taught, plan_id, outcome }, send) {
  planId = plan_id;
  find("#rules").hidden = !rules.length && !learns;
  find("#brief").hidden = !brief || taught;
  write(find("#brief"), brief);
  const editable = learns && !outcome;
  if (drawn === JSON.stringify([rules, editable])) return;
  drawn = JSON.stringify([rules, editable]);
  const rows = rules.map((rule, at) => {
    const change = (settings) => send({ type: "rule", rule: at + 1, settings, plan: planId });
    return make("li", {}, make("p", {}, rule.sentence), ...(editable ? [editor(rule, change)] : []));
  });
  find("#rules > ul").replaceChildren(...(rows.length ? rows : [make("li", { className: "none" }, "None yet.")]));
}

function editor({ settings, units, sentence }, change) {
  const fields = Object.entries(units).map(([name, own]) => {
    const { unit, factor, step } = SHOWN[own] ?? { unit: own, factor: 1, step: 0.01 };
    const shown = String(Number((settings[name] * factor).toFixed(factor === 1 ? 4 : 1)));
    const input = make("input", { type: "number", value: shown, required: true, ariaLabel: `${name} in ${unit}` });
    Object.assign(input, { step: "any", onkeydown: (event) => nudge(event, input, step) });
    const value = () => (input.value === shown ? settings[name] : Number((input.valueAsNumber / factor).toPrecision(4)));
    return { name, value, label: make("label", {}, input, unit), isChanged: () => input.value !== shown };
  });
  const confirm = make("button", { type: "submit", className: "confirm" }, "Confirm");
  const strike = make("button", { type: "button", className: "strike", onclick: () => change("") }, "Strike out");
  [confirm, strike].forEach(unfocusable);
  const form = make("form", { ariaLabel: sentence }, ...fields.map(({ label }) => label), make("span", {}, confirm, strike));
  form.oninput = () => write(confirm, fields.some(({ isChanged }) => isChanged()) ? "Change" : "Confirm");
  form.onsubmit = (event) => {
    event.preventDefault();
    document.activeElement.blur(); // so that the keys teach again
    change(JSON.stringify({ ...settings, ...Object.fromEntries(fields.map(({ name, value }) => [name, value()])) }));
  };
  return form;
}

/** A field that takes any number would step by 1 at an arrow key, which is a whole metre. */
function nudge(event, input, step) {
  const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
  if (!sign) return;
  event.preventDefault();
  input.value = Number(((input.valueAsNumber || 0) + sign * step).toFixed(3));
  input.dispatchEvent(new Event("input", { bubbles: true }));
}
