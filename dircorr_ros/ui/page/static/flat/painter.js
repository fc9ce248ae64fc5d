// Strokes, fills and labels. A style has any of: stroke, fill, width, alpha, dash and closed.

import { add, length, scale, subtract } from "../views/vector.js";

const sheet = getComputedStyle(document.documentElement);
const NAMES = ["ground", "sky", "raised", "text", "quiet", "plan", "fan", "good", "press", "gate", "obstacle", "object", "target", "fence", "arm", "held", "rule", "broken"];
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

  /** The skin over rings of points, filled once wherever it is seen. Only the pieces that are `wanted` count. */
  surface(rings, style, wanted) {
    const seen = rings.map((ring) => ring.map((point) => this.camera.project(point)));
    this.context.beginPath();
    seen.slice(1).forEach((ring, at) =>
      ring.forEach((pixel, side) => {
        const piece = [pixel, ring.at(side - 1), seen[at].at(side - 1), seen[at][side]];
        if (wanted(piece)) piece.forEach(([x, y], corner) => (corner ? this.context.lineTo(x, y) : this.context.moveTo(x, y)));
      }),
    );
    this.#paint(style);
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

  fill(path, fillStyle, globalAlpha) {
    Object.assign(this.context, { fillStyle, globalAlpha }).fill(path);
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

  pillWidth(text) {
    this.context.font = `500 12px ${sheet.fontFamily}`;
    return this.context.measureText(text).width + 12;
  }

  /** A label that can be read on anything. */
  pill(text, [x, y], fill) {
    const width = this.pillWidth(text);
    this.context.beginPath();
    this.context.roundRect(x - width / 2, y - 9, width, 18, 9);
    this.#paint({ fill: COLOURS.ground, alpha: 0.7 });
    this.text(text, [x, y], { fill, weight: 500 });
  }

  keycap(text, [x, y]) {
    const size = this.small ? 14 : 20;
    this.context.beginPath();
    this.context.roundRect(x - size / 2, y - size / 2, size, size, size / 4);
    this.#paint({ fill: COLOURS.raised, stroke: COLOURS.fence, alpha: 0.8 });
    this.text(text, [x, y], { fill: COLOURS.press, size: 0.7 * size, weight: 600, alpha: 0.9 });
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

/** Negative for a face that is seen from outside. */
export function signedArea(pixels) {
  return pixels.reduce((sum, [x, y], at) => sum + pixels.at(at - 1)[0] * y - x * pixels.at(at - 1)[1], 0);
}

/** An empty context that takes CSS pixels. */
export function cleared(canvas, width, height) {
  const ratio = Math.min(devicePixelRatio, 2);
  const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}
