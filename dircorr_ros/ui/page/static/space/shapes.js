// Geometries and materials for three.js, from the page's plain lists of points.

import * as THREE from "../three/three.module.js";
import { add, cross, dot, subtract, unit } from "../views/vector.js";

const CREASE = Math.cos(0.6); // Faces that meet at a smaller angle are shaded as one surface.

export const vector = (point) => new THREE.Vector3(...point);

export function mesh(geometry, material, { casts = true, receives = false } = {}) {
  return Object.assign(new THREE.Mesh(geometry, material), { castShadow: casts, receiveShadow: receives });
}

/** Give a group other children, and free the geometries of those that it had. Materials are shared, and stay. */
export function refill(group, children) {
  group.traverse((old) => old.geometry?.dispose());
  group.clear();
  for (const child of children) group.add(child);
}

function geometryOf(attributes) {
  const geometry = new THREE.BufferGeometry();
  for (const [name, points] of Object.entries(attributes)) geometry.setAttribute(name, new THREE.Float32BufferAttribute(points.flat(), 3));
  return geometry;
}

/** From convex faces, whose corners run anticlockwise from outside. */
export function solid(faces) {
  const normals = faces.map((face) => unit(face.reduce((sum, corner, at) => add(sum, cross(subtract(face.at(at - 1), face[0]), subtract(corner, face[0]))), [0, 0, 0])));
  const meeting = Map.groupBy(faces.flatMap((face, at) => face.map((corner) => [String(corner), normals[at]])), ([corner]) => corner);
  const normalAt = (corner, own) => unit(meeting.get(String(corner)).reduce((sum, [, other]) => (dot(own, other) > CREASE ? add(sum, other) : sum), [0, 0, 0]));
  const corners = faces.flatMap((face, at) => face.slice(2).flatMap((_, fan) => [0, fan + 1, fan + 2].map((index) => [face[index], normals[at]])));
  return geometryOf({ position: corners.map(([corner]) => corner), normal: corners.map((each) => normalAt(...each)) });
}

/** The smooth skin over rings of as many points each. */
export function skin(rings, more = {}) {
  const sides = rings[0].length;
  const geometry = geometryOf({ position: rings.flat(), ...more });
  const indices = rings.slice(1).flatMap((ring, at) =>
    ring.flatMap((_, side) => {
      const [here, next] = [at * sides + side, at * sides + ((side + 1) % sides)];
      return [here, next, next + sides, here, next + sides, here + sides];
    }),
  );
  geometry.setIndex(indices).computeVertexNormals();
  return geometry;
}

/** `colourAt` takes a share of the points, and gives a three.js colour. */
export function tube(points, radius, colourAt) {
  let side = [0.01, 0.02, 1];
  const rings = points.map((point, at) => {
    const way = subtract(points[Math.min(at + 1, points.length - 1)], points[Math.max(at - 1, 0)]);
    const ahead = dot(way, way) > 1e-12 ? unit(way) : unit(cross(side, [1, 0.1, 0]));
    side = unit(add(side, ahead, -dot(side, ahead)));
    const other = cross(ahead, side);
    return [0, 1, 2, 3, 4, 5].map((corner) => add(add(point, side, radius * Math.cos((corner * Math.PI) / 3)), other, radius * Math.sin((corner * Math.PI) / 3)));
  });
  return skin(rings, colourAt && { color: rings.flatMap((ring, at) => ring.map(() => colourAt(at / (rings.length - 1)).toArray())) });
}

export function capsule(from, to, radius) {
  const [one, other] = [vector(from), vector(to)];
  const way = other.clone().sub(one);
  const geometry = new THREE.CapsuleGeometry(radius, way.length(), 4, 14);
  if (way.length() > 1e-6) geometry.applyQuaternion(new THREE.Quaternion().setFromUnitVectors(vector([0, 1, 0]), way.normalize()));
  return geometry.translate(...one.lerp(other, 0.5).toArray());
}

/** Lines of one pixel, through each list of points. */
export function strokes(lists, material) {
  const position = lists.flatMap((points) => points.slice(1).flatMap((point, at) => [points[at], point]));
  return new THREE.LineSegments(geometryOf({ position }), material);
}

export const faintLine = (color, opacity) => new THREE.LineBasicMaterial({ color, opacity, transparent: true, depthWrite: false });

/** A film that is clear face on, and shows most at its outline. */
export function veil(colour, middle, rim, side = THREE.FrontSide) {
  return new THREE.ShaderMaterial({
    uniforms: { colour: { value: new THREE.Color(colour).convertLinearToSRGB() }, alphas: { value: new THREE.Vector2(middle, rim) } },
    vertexShader: `varying vec3 facing, sight;
      void main() {
        sight = (modelViewMatrix * vec4(position, 1.0)).xyz;
        facing = normalMatrix * normal;
        gl_Position = projectionMatrix * vec4(sight, 1.0);
      }`,
    fragmentShader: `uniform vec3 colour; uniform vec2 alphas; varying vec3 facing, sight;
      void main() {
        float edge = 1.0 - abs(dot(facing, normalize(sight))) / max(length(facing), 1e-6);
        gl_FragColor = vec4(colour, mix(alphas.x, alphas.y, edge * edge));
      }`,
    transparent: true,
    depthWrite: false,
    side,
  });
}
