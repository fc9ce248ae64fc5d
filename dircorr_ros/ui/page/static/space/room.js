// What stands still in the 3D view: the light, the floor, the fence, gates, obstacles, objects and the zones of rules.

import * as THREE from "../three/three.module.js";
import { gridSpacing } from "../views/camera.js";
import { add, distance, mix, onFloor } from "../views/vector.js";
import { faintLine, mesh, refill, skin, solid, strokes, veil } from "./shapes.js";

const OBJECT_COLOURS = ["#7fc4b8", "#e0b07a", "#8fa8e8", "#a9c98a", "#b9b2d8"];
const FURNITURE = "#6d7896"; // for an object that is a good part of the scene
const SUN = [-0.25, 0.15, 1]; // nearly overhead, so that a shadow says what a thing is over

export class Room extends THREE.Group {
  #sun = new THREE.DirectionalLight("#fff6ea", 1.7);
  #lamp = new THREE.DirectionalLight("#dfe8ff", 1.1); // from beside the camera
  #floor = new THREE.Group();
  #objects = new THREE.Group();
  #zones = new THREE.Group();
  #materials = new Map();
  #gate;

  constructor(scene, colours) {
    super();
    Object.assign(this, { scene, colours });
    this.#sun.castShadow = true;
    this.#sun.shadow.mapSize.set(1024, 1024);
    Object.assign(this.#sun.shadow, { intensity: 0.75, radius: 2 });
    const sky = new THREE.HemisphereLight("#dfe8ff", "#39405a", 1.0);
    sky.position.set(0, 0, 1);
    this.#gate = new THREE.MeshPhongMaterial({ shininess: 40 });
    const bars = scene.gates.flatMap(({ bars }) => bars.map(({ faces }) => mesh(solid(faces), this.#gate)));
    const legs = scene.gates.flatMap(({ opening }) => opening.slice(0, 2).map((corner) => [corner, onFloor(corner)]));
    const obstacles = scene.obstacles.map(({ faces }) => mesh(solid(faces), this.#matte(colours.obstacle, 0.6)));
    const lines = [strokes(legs, faintLine(colours.gate, 0.35)), strokes(scene.fence?.faces.map((face) => [...face, face[0]]) ?? [], faintLine(colours.fence, 0.1))];
    this.add(sky, this.#sun, this.#sun.target, this.#lamp, this.#floor, this.#objects, this.#zones, ...bars, ...obstacles, ...lines);
  }

  show({ bounds, objects, rules, success }, hasChanged, { forward, right }) {
    this.#lamp.position.set(...add(add([0, 0, 0.25], forward, -1), right, -0.6));
    if (hasChanged("success") && success !== null) this.#gate.color.set(success ? this.colours.good : this.colours.gate);
    if (hasChanged("bounds")) this.#layFloor(bounds);
    if (hasChanged("objects")) refill(this.#objects, objects.map((object, at) => this.#object(object, at)));
    if (hasChanged("rules")) refill(this.#zones, rules.filter(({ rings }) => rings).flatMap((rule) => this.#zone(rule)));
  }

  #shared(name, make) {
    if (!this.#materials.has(name)) this.#materials.set(name, make());
    return this.#materials.get(name);
  }

  #matte(color, opacity = 1) {
    return this.#shared(color + opacity, () => new THREE.MeshLambertMaterial({ color, opacity, transparent: opacity < 1, depthWrite: opacity > 0.6 }));
  }

  /** A wall or a shelf is see-through, or it would hide the robot from one side. */
  #object({ faces, top, isLarge }, at) {
    const hides = isLarge && top[2] > this.scene.start[2];
    const colour = isLarge ? FURNITURE : OBJECT_COLOURS[at % OBJECT_COLOURS.length];
    return mesh(solid(faces), this.#matte(colour, hides ? 0.5 : 1), { casts: !hides, receives: true });
  }

  #zone({ rings, isPlane, broken }) {
    const colour = broken ? this.colours.broken : this.colours.rule;
    const film = this.#shared(`film ${colour} ${isPlane}`, () => (isPlane ? veil(colour, 0.07, 0.1, THREE.DoubleSide) : veil(colour, 0.05, 0.4)));
    const rims = rings.length === 2 ? rings.slice(0, isPlane ? 1 : 2).map((ring) => [...ring, ring[0]]) : [];
    return [mesh(skin(rings), film, { casts: false }), strokes(rims, this.#shared(`rim ${colour}`, () => faintLine(colour, 0.55)))];
  }

  #layFloor({ lower, upper }) {
    const [size, middle, spacing] = [distance(lower, upper), mix(lower, upper, 0.5), gridSpacing({ lower, upper })];
    const height = lower[2] - size / 1000;
    const slab = new THREE.PlaneGeometry(upper[0] - lower[0], upper[1] - lower[1]).translate(middle[0], middle[1], height - size / 1000);
    const grid = [0, 1].flatMap((axis) => {
      const first = Math.ceil(lower[axis] / spacing);
      const counts = Array.from({ length: Math.floor(upper[axis] / spacing) - first + 1 }, (_, at) => first + at);
      return counts.map((count) => [lower, upper].map((end) => end.with(2, height).with(axis, count * spacing)));
    });
    const lines = this.#shared("grid", () => faintLine(this.colours.fence, 0.25));
    refill(this.#floor, [mesh(slab, this.#matte("#2f3a5c"), { casts: false, receives: true }), strokes(grid, lines)]);
    this.#sun.position.set(...add(middle, SUN, size));
    this.#sun.target.position.set(...middle);
    const { camera } = Object.assign(this.#sun.shadow, { normalBias: size / 400 });
    Object.assign(camera, { left: -size / 2, right: size / 2, top: size / 2, bottom: -size / 2, near: size / 4, far: 2 * size }).updateProjectionMatrix();
  }
}
