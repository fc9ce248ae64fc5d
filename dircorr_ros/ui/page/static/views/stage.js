// The views together. They are drawn only while something changes.

import { find } from "../dom.js";
import { FlatView } from "../flat/view.js";
import { SpaceView } from "../space/view.js";
import { makeAimable, takesTargets } from "./aim.js";
import { above, behind, beside, PLANE } from "./camera.js";
import { makeGrabbable } from "./grip.js";
import { Moments } from "./moment.js";
import { makeTurnable } from "./orbit.js";

const FRAME = 30; // ms at least between frames: with no GPU, 60 a second take a core from the robot's nodes
const INSET_FRAME = 100; // ms likewise for a small view, unless something is being dragged in it

export class Stage {
  #requested = false;
  #drawnAt = -Infinity;
  #draft; // the last that was drawn. A new one does not wait for its turn
  #insetsAt = -Infinity;
  #aimed = null; // the place that a click would choose
  #hovered = null; // what the pointer would take hold of

  /** `send` takes a place that was clicked, and `change` takes news for the page's state. */
  constructor(state, drag, send, change) {
    const { scene } = state;
    const redraw = () => this.redraw();
    Object.assign(this, { state, drag, moments: new Moments(state) });
    if (scene.planar) {
      const angles = scene.kind === "rover" ? above(scene) : PLANE; // a rover drives up the screen, so that its left is the screen's
      this.views = [new FlatView(find("#main-view"), scene, angles)];
    } else {
      const space = new SpaceView(find("#main-view"), scene, behind(scene), (why) => change({ without3d: why }));
      this.views = [space, new FlatView(find("#top-view"), scene, above(scene)), new FlatView(find("#side-view"), scene, beside(scene))];
      makeTurnable(space, find("#home"), redraw);
    }
    const hover = (grip) => {
      if (JSON.stringify(grip) !== JSON.stringify(this.#hovered)) this.#hovered = grip;
      redraw();
    };
    for (const view of this.views) makeGrabbable(view, state, drag, hover, (ghost) => change({ ghost }));
    const aim = (place) => {
      this.#aimed = place;
      redraw();
    };
    const present = () => {
      const { start, target, via = [] } = this.moments.task;
      return state.addsVia ? (via.at(-1) ?? start) : takesTargets(state.lesson) ? target : null;
    };
    const click = (place) => (state.addsVia ? drag.tap({ what: "via", name: "add", from: place }) : send(place));
    this.settleClick = makeAimable(this.views, present, aim, click);
    const resizes = new ResizeObserver(redraw);
    for (const { canvas } of this.views) resizes.observe(canvas);
  }

  redraw() {
    if (this.#requested) return;
    this.#requested = true;
    requestAnimationFrame((now) => {
      this.#requested = false;
      const { held } = this.drag;
      if (now - this.#drawnAt < FRAME && held?.draft === this.#draft) return this.redraw();
      [this.#drawnAt, this.#draft] = [now, held?.draft];
      const moment = { ...this.moments.at(now, held), aimed: this.#aimed, ...this.#handling(held) };
      const moving = this.moments.isMoving(now);
      const skipsInsets = (moving || held) && now - this.#insetsAt < INSET_FRAME;
      if (!skipsInsets) this.#insetsAt = now;
      for (const view of this.views) if (!(skipsInsets && view.isSmall && !view.grip)) view.show(moment, moving || Boolean(held));
      if (moving || skipsInsets) this.redraw();
    });
  }

  /** What the views show of dragging. */
  #handling(held) {
    const { lesson } = this.state;
    const mayPull = this.drag.allows("plan");
    return {
      from: held?.from,
      to: held?.to,
      isStuck: Boolean(held?.isStuck),
      hovered: held ? null : this.#hovered,
      mayPull,
      isCorrectable: this.state.ghost !== null || Boolean(this.state.robot?.plan_to_correct),
      invites: mayPull && !held && !this.state.addsVia && !lesson.presses && !lesson.learns_rules && !lesson.success && this.state.ghost === null,
    };
  }
}
