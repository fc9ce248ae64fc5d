// The part of the room in which a rule acts. Round a mesh, it is drawn round the mesh's convex hull.

import { add, circle, dot, mean } from "./vector.js";

const AROUND = 40;
const LAYERS = 14; // an even number, so that no direction is exactly level

const furthest = (corners, way) => corners.reduce((best, corner) => (dot(corner, way) > dot(best, way) ? corner : best));
const compass = (z) => circle([0, 0, z], Math.sqrt(1 - z * z), 2 * AROUND).filter((_, at) => at % 2);

/** Each has `rings` of points from bottom to top, and an `anchor` for its label. */
export function zonesOf(rules, objects, { lower, upper }) {
  return rules.map((rule) => {
    const [zone, object] = [rule.zone, objects.find(({ name }) => name === rule.object)];
    if (!zone || (zone.height === null && !object)) return rule;
    if (!object) {
      const rim = [lower, [upper[0], lower[1]], upper, [lower[0], upper[1]]].map(([x, y]) => [x, y, zone.height]);
      return { ...rule, isPlane: true, rings: [rim, rim.map(() => mean(rim))], anchor: mean([rim[0], rim[1], mean(rim)]) };
    }
    const corners = object.faces.flat();
    const ring = (z) => compass(z).map((way) => add(furthest(corners, way), way, zone.distance));
    if (zone.is_column) {
      const heights = [Math.min(...corners.map(([, , z]) => z)), Math.max(0.75 * upper[2], object.top[2])];
      const rings = heights.map((z) => ring(0).map((point) => point.with(2, z)));
      return { ...rule, rings, anchor: mean(rings[1]) };
    }
    const heights = Array.from({ length: LAYERS }, (_, at) => -Math.cos((Math.PI * at) / (LAYERS - 1)) * 0.9999);
    const rings = heights.map(ring);
    const lid = rings.at(-1).map(() => mean(rings.at(-1)));
    return { ...rule, rings: [...rings, lid], anchor: lid[0] };
  });
}
