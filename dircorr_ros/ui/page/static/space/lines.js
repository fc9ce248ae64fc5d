// What the lesson draws in the 3D view: the plan, the band of doubt, other plans and the path taken.

import * as THREE from "../three/three.module.js";
import { add, along, distance, onFloor } from "../views/vector.js";
import { faintLine, mesh, refill, skin, strokes, tube, veil } from "./shapes.js";

const STICKS = 14; // that show how the plan tilts, where a rule is about that

export class Lines extends THREE.Group {
  #groups = Object.fromEntries(["plan", "band", "others", "trail", "ends"].map((name) => [name, new THREE.Group()]));

  constructor(colours) {
    super();
    this.add(...Object.values(this.#groups));
    this.colours = Object.fromEntries(["plan", "good", "broken"].map((name) => [name, new THREE.Color(colours[name])]));
    this.materials = {
      plan: new THREE.MeshBasicMaterial({ vertexColors: true }),
      hidden: new THREE.MeshBasicMaterial({ vertexColors: true, transparent: true, opacity: 0.3, depthFunc: THREE.GreaterDepth, depthWrite: false }),
      trail: new THREE.MeshBasicMaterial({ color: colours.text }),
      band: veil(colours.fan, 0.06, 0.22),
      fan: faintLine(colours.fan, 0.4),
      earlier: faintLine(colours.plan, 0.4),
      plumb: faintLine(colours.quiet, 0.3),
      stick: faintLine(colours.rule, 0.9),
    };
  }

  show(moment, hasChanged, { pixels }) {
    const [{ materials }, groups] = [this, this.#groups];
    const { path, band, fan, earlier, trail, start, target } = moment;
    const isZoomed = Math.abs(Math.log(pixels / this.pixels)) > 0.1 || !this.pixels;
    if (isZoomed) this.pixels = pixels;
    if (isZoomed || hasChanged("path", "success", "broken", "ups")) refill(groups.plan, path ? this.#plan(moment) : []);
    if (hasChanged("band")) refill(groups.band, band ? [mesh(skin(band), materials.band, { casts: false })] : []);
    if (hasChanged("fan", "earlier")) refill(groups.others, [strokes(fan, materials.fan), strokes(earlier, materials.earlier)]);
    if (isZoomed || hasChanged("trail")) refill(groups.trail, trail.length > 1 ? [mesh(tube(trail, 1.2 / pixels), materials.trail, { casts: false })] : []);
    if (hasChanged("start", "target")) refill(groups.ends, [strokes([start, target].filter(Boolean).map((end) => [end, onFloor(end)]), materials.plumb)]);
  }

  /** The plan shows faintly through whatever hides it. */
  #plan({ path, success, broken, ups }) {
    const colourAt = (share) => this.colours[broken[Math.round(share * (broken.length - 1))] ? "broken" : success ? "good" : "plan"];
    const geometry = tube(path, 2.4 / this.pixels, colourAt);
    const shares = ups ? Array.from({ length: 4 * STICKS }, (_, at) => at / (4 * STICKS - 1)) : [];
    const spacing = distance(path[0], path.at(-1)) / STICKS;
    const sticks = [];
    for (const share of shares) {
      const foot = along(path, share);
      if (!sticks.length || distance(sticks.at(-1)[0], foot) > spacing) sticks.push([foot, add(foot, along(ups, share), 20 / this.pixels)]);
    }
    return [mesh(geometry, this.materials.plan), mesh(geometry, this.materials.hidden, { casts: false }), strokes(sticks, this.materials.stick)];
  }
}
