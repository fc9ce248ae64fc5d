// Vectors are arrays of any length.

export const add = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
export const subtract = (a, b) => add(a, b, -1);
export const scale = (a, times) => a.map((value) => value * times);
export const mix = (a, b, share) => add(a, subtract(b, a), share);
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
export const length = (a) => Math.hypot(...a);
export const mean = (points) => scale(points.reduce((sum, point) => add(sum, point)), 1 / points.length);
export const onFloor = ([x, y]) => [x, y, 0];

/** Points on a level circle. */
export function circle([x, y, z], radius, count = 28) {
  const angles = Array.from({ length: count }, (_, at) => (2 * Math.PI * at) / count);
  return angles.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle), z]);
}
