// What the 3D view and the flat views share: a canvas for the pointer and the labels, and a camera.

import { drawMarks } from "../flat/marks.js";
import { cleared, Painter } from "../flat/painter.js";

const SMALL = 330; // px: a view that is narrower or lower than this gets thinner lines and fewer words

export const changedParts = (before, after) => Object.keys(after).filter((name) => before?.[name] !== after[name]);

export class View {
  camera = null; // these three are what it shows now
  moment = null;
  labels = [];
  grip = null; // what the pointer is over
  #shown = null;

  constructor(figure, scene, angles) {
    Object.assign(this, { figure, scene, angles, canvas: figure.querySelector("canvas.marks") });
  }

  get size() {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  get isSmall() {
    const [width, height] = this.size;
    return !this.scene.planar && (width < SMALL || height < 0.6 * SMALL);
  }

  /** Whether this differs from what it was last given, in any part or in how it is looked at. */
  isNews(moment) {
    const shown = { ...moment, angles: this.angles, size: String([this.size, devicePixelRatio]) };
    const isNews = changedParts(this.#shown, shown).length > 0;
    this.#shown = shown;
    return isNews && this.size.every(Boolean);
  }

  /** Draw a moment on the canvas: first whatever `under` paints, and then the marks. */
  paint(moment, camera, under) {
    const painter = new Painter(cleared(this.canvas, ...this.size), camera, this.isSmall);
    under(painter);
    Object.assign(this, { moment, camera, labels: drawMarks(painter, this.scene, moment, this.size) });
  }
}
