// Vectors are arrays of any length.

export const add = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
export const subtract = (a, b) => add(a, b, -1);
export const scale = (a, times) => a.map((value) => value * times);
export const mix = (a, b, share) => add(a, subtract(b, a), share);
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
export const length = (a) => Math.hypot(...a);
export const distance = (a, b) => length(subtract(a, b));
export const unit = (a) => scale(a, 1 / (length(a) || 1));
export const cross = ([ax, ay, az], [bx, by, bz]) => [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const mean = (points) => scale(points.reduce((sum, point) => add(sum, point)), 1 / points.length);
export const onFloor = ([x, y]) => [x, y, 0];

/** Points on a level circle. */
export function circle([x, y, z], radius, count = 28) {
  const angles = Array.from({ length: count }, (_, at) => (2 * Math.PI * at) / count);
  return angles.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle), z]);
}

/** The vector at that share of a list which runs evenly from 0 to 1. */
export function along(points, share) {
  const at = share * (points.length - 1);
  return mix(points[Math.floor(at)], points[Math.ceil(at)], at % 1);
}

/** The share of a path at which it goes through a gate's plane nearest to the gate, if it does. */
export function crossingOf(path, { center, through }) {
  const ahead = path.map((point) => dot(subtract(point, center), through));
  const shares = ahead.flatMap((now, at) => (at && ahead[at - 1] < 0 !== now < 0 ? [(at - now / (now - ahead[at - 1])) / (path.length - 1)] : []));
  return shares.sort((a, b) => distance(along(path, a), center) - distance(along(path, b), center))[0];
}

/** A frame is x, y and z, and then a quaternion's x, y, z and w. This gives one of its points in the world. */
export function placed(frame, point) {
  const axis = frame.slice(3, 6);
  const twice = scale(cross(axis, point), 2);
  return add(add(add(point, twice, frame[6]), cross(axis, twice)), frame);
}

export function mixFrames(a, b, share) {
  const sign = Math.sign(dot(a.slice(3), b.slice(3))) || 1; // A quaternion and its negative are the same turn.
  return [...mix(a.slice(0, 3), b, share), ...unit(mix(a.slice(3), scale(b.slice(3), sign), share))];
}
