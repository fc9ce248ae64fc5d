// Text enters the page only as text nodes, and so is never read as HTML.

import { clamp } from "./views/vector.js";

export const find = (selector) => document.querySelector(selector);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves an unchanged text alone, so that it stays selected and is not read out again. */
export function write(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

/** Sets one of the body's data attributes, by which the style sheets show and hide things. */
export function flag(name, value) {
  if (document.body.dataset[name] !== String(value)) document.body.dataset[name] = value;
}

/** A click on it takes no focus, so that Enter still flies. */
export function unfocusable(element) {
  element.onmousedown = (event) => event.preventDefault();
  return element;
}

export const percent = (share) => `${100 * clamp(share, 0, 1)}%`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
