// The robot and its ghost in the 3D view: an arm's own meshes or its judged capsules, a drone, or a chain of rods.

import * as THREE from "../three/three.module.js";
import { distance, placed } from "../views/vector.js";
import { capsule, mesh, refill, veil } from "./shapes.js";

const GHOST = { transparent: true, opacity: 0.62, emissive: "#0f3550" };

export class Robot extends THREE.Group {
  #bodies;

  constructor(scene, colours) {
    super();
    this.scene = scene;
    const Body = { arm: Arm, linkage: Rods }[scene.kind] ?? Drone;
    this.#bodies = [new Body(scene, colours), new Body(scene, colours)];
    this.add(...this.#bodies);
  }

  /** Resolves to "all", "some" or "none". The judged shapes stand in for a part that has no mesh. */
  async loadMeshes() {
    const geometries = await Promise.all(this.scene.parts.map((_, part) => fetchMesh(part).catch(() => null)));
    for (const body of geometries.length ? this.#bodies : []) body.dress(geometries);
    return geometries.every(Boolean) ? "all" : geometries.some(Boolean) ? "some" : "none";
  }

  show({ pose, ghost, judged, isHurried }, hasChanged, camera) {
    [pose, ghost].forEach((stance, at) => {
      const body = this.#bodies[at];
      body.visible = Boolean(stance);
      if (!stance) return;
      body.stand(stance, judged, camera);
      const castShadow = stance === pose && !(isHurried && body instanceof Arm);
      body.traverse((part) => {
        if (part.userData.looks) Object.assign(part, { material: part.userData.looks[Number(stance.isPreview)], castShadow });
      });
    });
  }
}

/** A material for the robot itself, and one for its ghost. What it holds must be plain to see in both. */
function looksOf(options, isAlwaysSolid = false) {
  return [{}, isAlwaysSolid ? {} : GHOST].map((more) => new THREE.MeshPhongMaterial({ shininess: 45, specular: "#2a2a2a", ...options, ...more }));
}

function piece(geometry, looks) {
  const made = mesh(geometry, looks[0]);
  made.userData.looks = looks;
  return made;
}

async function fetchMesh(part) {
  const response = await fetch(new URL(`../mesh/${part}`, import.meta.url));
  if (!response.ok) return null;
  const bytes = await response.arrayBuffer();
  const [vertices, triangles] = new Uint32Array(bytes, 0, 2);
  const [floats, indices] = [new Float32Array(bytes, 8, 6 * vertices), new Uint32Array(bytes, 8 + 24 * vertices, 3 * triangles)];
  const colours = Float32Array.from(new Uint8Array(bytes, 8 + 24 * vertices + 12 * triangles), (byte) => (byte / 255) ** 2.2);
  const geometry = new THREE.BufferGeometry().setIndex(new THREE.BufferAttribute(indices, 1));
  const attributes = { position: floats.subarray(0, 3 * vertices), normal: floats.subarray(3 * vertices), color: colours };
  for (const [name, values] of Object.entries(attributes)) geometry.setAttribute(name, new THREE.BufferAttribute(values, 3));
  return geometry;
}

class Arm extends THREE.Group {
  constructor({ parts, capsules, held }, colours) {
    super();
    const [plain, ofHeld] = [looksOf({ color: colours.arm }), looksOf({ color: colours.held }, true)];
    this.held = held;
    this.parts = parts.map((_, part) => {
      const judged = new THREE.Group();
      for (const each of capsules) if (each.parts.every((end) => end === part)) judged.add(piece(capsule(...each.ends, each.radius), part === held ? ofHeld : plain));
      return { frame: new THREE.Group().add(judged), judged, own: null };
    });
    // The rod of a sliding joint stretches between two parts.
    this.rods = { group: new THREE.Group(), looks: plain, capsules: capsules.filter(({ parts: [near, far] }) => near !== far) };
    this.add(this.rods.group, ...this.parts.map(({ frame }) => frame));
  }

  dress(geometries) {
    const [own, ofHeld] = [looksOf({ vertexColors: true }), looksOf({ vertexColors: true }, true)];
    this.parts.forEach((part, at) => geometries[at] && part.frame.add((part.own = piece(geometries[at], at === this.held ? ofHeld : own))));
  }

  stand({ frames }, showsJudged) {
    this.parts.forEach(({ frame, judged, own }, at) => {
      frame.position.fromArray(frames[at]);
      frame.quaternion.fromArray(frames[at], 3).normalize();
      judged.visible = showsJudged || !own;
      if (own) own.visible = !showsJudged;
    });
    const { group, looks, capsules } = this.rods;
    const shown = capsules.filter(({ parts }) => parts.every((part) => this.parts[part].judged.visible));
    refill(group, shown.map(({ parts, ends, radius }) => piece(capsule(...ends.map((end, at) => placed(frames[parts[at]], end)), radius), looks)));
  }
}

/** A quadrotor of radius 1, whose front rotors differ. Its judged shape is a ball. */
class Drone extends THREE.Group {
  constructor({ radius }, colours) {
    super();
    const [light, dark, front] = [colours.text, "#2b3145", colours.plan].map((color) => looksOf({ color }));
    const model = new THREE.Group().add(piece(new THREE.SphereGeometry(0.26, 16, 10).scale(1.5, 0.85, 0.6), light));
    for (const [x, y] of [[0.42, 0.42], [0.42, -0.42], [-0.42, 0.42], [-0.42, -0.42]]) {
      model.add(
        piece(capsule([0, 0, 0], [x, y, 0], 0.045), dark),
        piece(capsule([x, y, -0.12], [x, y, 0.1], 0.06), dark),
        piece(new THREE.TorusGeometry(0.36, 0.035, 6, 24).translate(x, y, 0.12), x > 0 ? front : light),
        piece(new THREE.BoxGeometry(0.6, 0.09, 0.02).rotateZ(3 * x + y).translate(x, y, 0.15), light),
      );
    }
    const ball = mesh(new THREE.SphereGeometry(radius, 24, 16), veil(colours.text, 0.1, 0.6), { casts: false });
    Object.assign(this.add(model, ball), { model, ball, radius });
  }

  /** It is never so small that it is lost on the screen, unless it is shown as it is judged. */
  stand({ position, heading }, showsJudged, { pixels }) {
    this.position.fromArray(position);
    this.rotation.z = heading;
    this.model.scale.setScalar(Math.max(this.radius, (showsJudged ? 4 : 28) / pixels));
    this.ball.visible = showsJudged;
  }
}

class Rods extends THREE.Group {
  constructor({ lower, upper }, colours) {
    super();
    Object.assign(this, { looks: looksOf({ color: colours.arm }), radius: distance(lower, upper) / 120 });
  }

  stand({ links }) {
    refill(this, links.slice(1).map((end, at) => piece(capsule(links[at], end, this.radius), this.looks)));
  }
}
