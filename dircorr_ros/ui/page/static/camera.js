// From the world (m; x forward, y left, z up) to a canvas (px).

import { add, dot, length, mix, subtract } from "./vector.js";

const QUARTER = Math.PI / 2;

// The azimuth is the heading that the camera looks along; the elevation, how far it looks down.
export const PLANE = { azimuth: QUARTER, elevation: QUARTER, zoom: 1 };
export const above = ({ facing }) => ({ azimuth: facing, elevation: QUARTER, zoom: 1 });
export const beside = ({ facing }) => ({ azimuth: facing + QUARTER, elevation: 0, zoom: 1 });

/** From behind the start, and a step to the side, which keeps the plan apart from its shadow. */
export function behind({ kind, start, lower, upper, facing }) {
  if (kind === "arm") return { azimuth: 0.65, elevation: 0.42, zoom: 1.1, perspective: true }; // or it hides its own hand
  const left = [-Math.sin(facing), Math.cos(facing), 0];
  const width = dot(left.map(Math.abs), subtract(upper, lower));
  const startsOnTheRight = dot(subtract(start, mix(lower, upper, 0.5)), left) < -0.1 * width;
  return { azimuth: facing + (startsOnTheRight ? -0.2 : 0.3), elevation: 0.27, zoom: 1, perspective: true };
}

export class Camera {
  /** It frames the box `bounds` within the rectangle `frame`. */
  constructor({ azimuth, elevation, zoom, perspective }, { lower, upper }, frame) {
    const [cos, sin, level, steep] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
    this.perspective = Boolean(perspective);
    this.right = [sin, -cos, 0];
    this.down = [-steep * cos, -steep * sin, -level];
    this.forward = [level * cos, level * sin, -steep];
    this.centre = mix(lower, upper, 0.5);
    this.distance = perspective ? 1.25 * length(subtract(upper, lower)) : Infinity;

    [this.pixels, this.origin] = [1, [0, 0]];
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => lower.map((low, axis) => ((bits >> axis) & 1 ? upper[axis] : low)));
    const seen = corners.map((corner) => this.project(corner));
    const [least, most] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pick(...seen.map((at) => at[axis]))));
    this.pixels = zoom * Math.max(1e-9, Math.min(frame.width / (most[0] - least[0]), frame.height / (most[1] - least[1])));
    const middle = mix(least, most, 0.5);
    this.origin = [
      frame.left + frame.width / 2 - this.pixels * middle[0],
      frame.top + frame.height / 2 - this.pixels * middle[1],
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

  /**
   * The point at that pixel which is as high as `like`, or null for the sky. A view from the side keeps the
   * depth of `like` instead.
   */
  unproject(pixel, like) {
    const [across, down] = subtract(pixel, this.origin).map((offset) => offset / this.pixels);
    const seen = add(add(this.centre, this.right, across), this.down, down);
    const ray = this.perspective ? subtract(seen, add(this.centre, this.forward, -this.distance)) : this.forward;
    const normal = this.perspective || this.forward[2] ? [0, 0, 1] : this.forward;
    const reach = dot(subtract(like, seen), normal) / dot(ray, normal);
    return Number.isFinite(reach) && !(this.perspective && reach <= -1) ? add(seen, ray, reach) : null;
  }

  /** How a unit vector looks at the pixel `at`: shorter the more it points into the screen. */
  slant(vector, at) {
    const recedes = dot(vector, this.forward) / (this.distance * this.pixels);
    return [this.right, this.down].map((side, axis) => dot(vector, side) - recedes * (at[axis] - this.origin[axis]));
  }
}
