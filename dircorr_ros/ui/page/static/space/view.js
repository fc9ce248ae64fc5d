// The 3D view. A worker draws it with three.js, so that no frame and no mesh can hold up the stop key.

import { COLOURS } from "../flat/painter.js";
import { drawPlan } from "../flat/paths.js";
import { Camera } from "../views/camera.js";
import { onFloor } from "../views/vector.js";
import { changedParts, View } from "../views/view.js";

const IN_3D = ["focus", "bounds", "objects", "start", "target", "path", "success", "broken", "rules", "ups", "earlier", "fan", "band", "judged", "pose", "ghost", "trail"];
const BUDGET = 30; // ms for a frame while things move. A slower computer draws fewer pixels meanwhile, and no shadow of an arm
const COARSEST = 0.5;
const SETTLING = 200; // ms of stillness after which it draws all the pixels again

export class SpaceView extends View {
  #worker;
  #isBusy = true; // until the worker has started, and then from each frame until the rest that follows it
  #latest = null; // the moment to show
  #sent = {};
  #frame = null; // the last that the worker was asked for: its moment, its camera and its sharpness
  #drawn = null; // the last that it has finished
  #sharpness = 1; // while things move
  #isSlow = false;
  #movedAt = -Infinity;
  #timer;

  /** `fail` takes the reason why there is no 3D view. */
  constructor(figure, scene, angles, fail) {
    super(figure, scene, angles);
    const surface = figure.querySelector("canvas.space");
    if (!scene.has_three || !surface.transferControlToOffscreen) return void fail(scene.has_three ? "this browser has no WebGL" : "three.js is missing: see docs/start/install.md");
    const canvas = surface.transferControlToOffscreen();
    this.#worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    this.#worker.postMessage({ setup: { canvas, scene, colours: COLOURS } }, [canvas]);
    this.#worker.onerror = () => fail("three.js could not draw it");
    this.#worker.onmessage = ({ data }) => (data.failure ? fail(data.failure) : this.#hear(data));
  }

  show(moment, isMoving) {
    if (!this.#worker || !this.isNews(moment)) return;
    if (isMoving || (this.#frame && this.#frame.angles !== this.angles)) this.#movedAt = performance.now();
    this.#latest = moment;
    this.#ask();
    this.#paint();
  }

  /** The marks go by the frame that is on screen. A plan that is being dragged does not wait for one. */
  #paint() {
    if (!this.#drawn || !this.size.every(Boolean)) return;
    const { camera, moment } = this.#drawn;
    const { pose, ghost, objects, rules } = moment;
    const shown = { ...this.#latest, pose, ghost, objects, rules };
    this.paint(shown, camera, (painter) => {
      if (!shown.isDraft && !moment.isDraft) return;
      painter.shape(shown.path.map(onFloor), { stroke: COLOURS.ground, width: 4, alpha: 0.3 });
      drawPlan(painter, shown);
    });
  }

  #ask() {
    if (this.#isBusy || !this.#latest || !this.size.every(Boolean)) return;
    const [moment, size, angles] = [this.#latest, this.size, this.angles];
    const isStill = performance.now() - this.#movedAt >= SETTLING;
    const sharpness = isStill ? 1 : this.#sharpness;
    const parts = Object.fromEntries(IN_3D.map((name) => [name, moment[name]]));
    if (moment.isDraft) Object.assign(parts, { path: null, broken: null, success: null, ups: null });
    const changes = changedParts(this.#sent, parts);
    const before = this.#frame;
    clearTimeout(this.#timer);
    if (!isStill) this.#timer = setTimeout(() => this.#ask(), SETTLING);
    if (before && !changes.length && before.angles === angles && String(before.size) === String(size) && before.sharpness >= sharpness) return;
    if (!isStill && this.#isSlow && moment.isDraft && before?.moment.isDraft) return; // The learner needs the processor more.
    const camera = new Camera(angles, moment.focus, { left: 8, top: 26, width: size[0] - 16, height: size[1] - 32 });
    const ratio = sharpness * Math.min(devicePixelRatio, 1.5);
    this.#worker.postMessage({ changes: Object.fromEntries(changes.map((name) => [name, parts[name]])), camera, size, ratio, isHurried: sharpness < 1 });
    [this.#isBusy, this.#sent, this.#frame] = [true, parts, { moment, camera, size, angles, sharpness, isStill }];
  }

  /** `took` is the time of a frame in ms. Otherwise the worker has started, or has a robot's meshes to show. */
  #hear({ took, meshes }) {
    if (meshes) {
      this.figure.dataset.meshes = meshes;
      this.#sent = {};
      return this.#ask();
    }
    if (took === undefined) return this.#free();
    const { sharpness, isStill } = (this.#drawn = this.#frame);
    if (!isStill && Math.abs(Math.log(took / BUDGET)) > 0.4) {
      this.#sharpness = Math.min(1, Math.max(COARSEST, sharpness * (took > BUDGET ? 0.85 : 1.15)));
    }
    this.#isSlow = took > 2 * BUDGET;
    this.figure.dataset.frames = Number(this.figure.dataset.frames ?? 0) + 1;
    this.#paint();
    // With no GPU a frame takes the processor from the robot's nodes, so they get at least as long.
    setTimeout(() => this.#free(), took > BUDGET / 2 ? Math.min(took, 300) : 0);
  }

  #free() {
    this.#isBusy = false;
    this.#ask();
  }
}
