// From the world (m; x forward, y left, z up) to a canvas (px).

import { add, dot, length, mix, subtract, unit } from "./vector.js";

const QUARTER = Math.PI / 2;

// The azimuth is the heading that the camera looks along; the elevation, how far it looks down.
export const PLANE = { azimuth: QUARTER, elevation: QUARTER, zoom: 1 };
export const above = ({ facing }) => ({ azimuth: facing, elevation: QUARTER, zoom: 1 });
export const beside = ({ facing }) => ({ azimuth: facing + QUARTER, elevation: 0, zoom: 1 });

/** From behind the start, and a step to the side, which keeps the plan apart from its shadow. */
export function behind({ kind, start, lower, upper, facing }) {
  if (kind === "arm") return { azimuth: start[1] > 0 ? 1.3 : -1.3, elevation: 0.42, zoom: 1.05, perspective: true }; // or it hides its own plan
  const left = [-Math.sin(facing), Math.cos(facing), 0];
  const width = dot(left.map(Math.abs), subtract(upper, lower));
  const startsOnTheRight = dot(subtract(start, mix(lower, upper, 0.5)), left) < -0.1 * width;
  return { azimuth: facing + (startsOnTheRight ? -0.45 : 0.55), elevation: 0.3, zoom: 1.03, perspective: true };
}

/** A round distance in m that gives about ten squares. */
export function gridSpacing({ lower, upper }) {
  const rough = Math.max(upper[0] - lower[0], upper[1] - lower[1]) / 12;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((times) => power * times >= rough);
}

export class Camera {
  /** It frames the box `bounds` within the rectangle `frame`. */
  constructor({ azimuth, elevation, zoom, perspective, slide = [0, 0] }, { lower, upper }, frame) {
    const [cos, sin, level, steep] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
    this.perspective = Boolean(perspective);
    this.right = [sin, -cos, 0];
    this.down = [-steep * cos, -steep * sin, -level];
    this.forward = [level * cos, level * sin, -steep];
    this.centre = mix(lower, upper, 0.5);
    this.distance = perspective ? 1.4 * length(subtract(upper, lower)) : Infinity;

    [this.pixels, this.origin] = [1, [0, 0]];
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => lower.map((low, axis) => ((bits >> axis) & 1 ? upper[axis] : low)));
    const seen = corners.map((corner) => this.project(corner));
    const [least, most] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pick(...seen.map((at) => at[axis]))));
    this.pixels = zoom * Math.max(1e-9, Math.min(frame.width / (most[0] - least[0]), frame.height / (most[1] - least[1])));
    const middle = mix(least, most, 0.5);
    this.origin = [
      frame.left + frame.width / 2 - this.pixels * middle[0] + slide[0],
      frame.top + frame.height / 2 - this.pixels * middle[1] + slide[1],
    ];
  }

  depth(point) {
    return dot(subtract(point, this.centre), this.forward);
  }

  /** Pixels a metre, at that point. */
  scaleAt(point) {
    return this.pixels / Math.max(0.1, 1 + this.depth(point) / this.distance);
  }

  project(point) {
    const [offset, scale] = [subtract(point, this.centre), this.scaleAt(point)];
    return [this.origin[0] + scale * dot(offset, this.right), this.origin[1] + scale * dot(offset, this.down)];
  }

  /** The normal of the plane in which a thing that stands on something moves: level, unless that is seen edge on. */
  get levelNormal() {
    return this.perspective || this.forward[2] ? [0, 0, 1] : this.forward;
  }

  /** The normal of the plane in which a path that goes `ahead` is pulled: its cross-section, if that can be seen well. */
  normalAcross(ahead) {
    const section = unit(ahead.with(2, 0));
    if (this.perspective && Math.abs(dot(section, this.forward)) > 0.45) return section;
    return this.forward[2] < -Math.SQRT1_2 ? [0, 0, 1] : this.forward.with(2, 0);
  }

  /** The point at that pixel in the plane through `like`, or null for the sky. */
  unproject(pixel, like, normal) {
    const [across, down] = subtract(pixel, this.origin).map((offset) => offset / this.pixels);
    const seen = add(add(this.centre, this.right, across), this.down, down);
    const ray = this.perspective ? subtract(seen, add(this.centre, this.forward, -this.distance)) : this.forward;
    const reach = dot(subtract(like, seen), normal) / dot(ray, normal);
    return Number.isFinite(reach) && !(this.perspective && reach <= -1) ? add(seen, ray, reach) : null;
  }

  /** How a unit vector looks at the pixel `at`: shorter the more it points into the screen. */
  slant(vector, at) {
    const recedes = dot(vector, this.forward) / (this.distance * this.pixels);
    return [this.right, this.down].map((side, axis) => dot(vector, side) - recedes * (at[axis] - this.origin[axis]));
  }
}
