// Text enters the page only as text nodes, and so is never read as HTML.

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

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
