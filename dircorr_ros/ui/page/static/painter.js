// Strokes, fills and labels. A style has any of: stroke, fill, width, alpha, dash and closed.

import { add, length, scale, subtract } from "./vector.js";

const sheet = getComputedStyle(document.documentElement);
const NAMES = ["ground", "raised", "text", "quiet", "plan", "fan", "good", "press", "gate", "obstacle", "object", "target", "fence", "arm"];
export const COLOURS = Object.fromEntries(NAMES.map((name) => [name, sheet.getPropertyValue(`--${name}`).trim()]));

export class Painter {
  #waiting = [];

  /** `small` views get thinner lines and fewer words. */
  constructor(context, camera, small) {
    Object.assign(this, { context, camera, small });
    Object.assign(context, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
  }

  /** A line or polygon through points of the world. */
  shape(points, style) {
    this.flat(points.map((point) => this.camera.project(point)), style);
  }

  /** Put off drawing something at that point of the world until all that lies behind it is drawn. */
  inDepth(point, draw) {
    this.#waiting.push({ depth: this.camera.depth(point), draw });
  }

  drawWaiting() {
    for (const { draw } of this.#waiting.splice(0).sort((a, b) => b.depth - a.depth)) draw();
  }

  // The rest take pixels.

  flat(pixels, style) {
    this.context.beginPath();
    for (const [x, y] of pixels) this.context.lineTo(x, y);
    if (style.closed || style.fill) this.context.closePath();
    this.#paint(style);
  }

  disc([x, y], radius, style) {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.#paint(style);
  }

  /** A line with a head at its end. */
  arrow(pixels, { stroke, width = 2, alpha }) {
    const last = subtract(pixels.at(-1), pixels.at(-2));
    const along = scale(last, (2 + 1.3 * width) / (length(last) || 1));
    const [across, tip] = [[-along[1], along[0]], pixels.at(-1)];
    this.flat(pixels, { stroke, width, alpha });
    this.flat([add(tip, across, 0.85), add(tip, along, 1.6), add(tip, across, -0.85)], { fill: stroke, alpha });
  }

  text(text, [x, y], { fill = COLOURS.quiet, size = 12, weight = 400, alpha = 1 } = {}) {
    Object.assign(this.context, { font: `${weight} ${size}px ${sheet.fontFamily}`, fillStyle: fill, globalAlpha: alpha });
    this.context.fillText(text, x, y);
  }

  keycap(text, [x, y]) {
    const size = this.small ? 14 : 20;
    this.context.beginPath();
    this.context.roundRect(x - size / 2, y - size / 2, size, size, size / 4);
    this.#paint({ fill: COLOURS.raised, stroke: "#8c7a3c" });
    this.text(text, [x, y], { fill: COLOURS.press, size: 0.7 * size, weight: 700 });
  }

  #paint({ stroke, fill, width = 1, alpha = 1, dash = [] }) {
    const context = this.context;
    context.globalAlpha = alpha;
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      Object.assign(context, { strokeStyle: stroke, lineWidth: width });
      context.setLineDash(dash);
      context.stroke();
    }
  }
}
