// One drag at a time, and its talk with the learner. Nothing is kept, and nothing real moves, until it is let go.

const PACE = 35; // ms at least between pulls, which keeps within the node's allowance
const MOST_TRIES = 8; // at one place, which a long plan may need to get there
const PATIENCE = { pull: 3000, release: 10000 }; // ms for an answer, after which it counts as lost

export class Drag {
  /** Null, or a grip with the `plan` that it is on, the place that it is pulled `to`, the latest `draft`, and any `hindrance`. */
  held = null;
  #asked = null; // the id and the place of the message that has not been answered
  #sentAt = -Infinity;
  #timer;
  #tries = 0; // at the last place that was answered
  #goesOn = false; // whether to ask for that place again

  constructor(state, send, onChange) {
    Object.assign(this, { state, send, onChange });
  }

  /** Whether the plan, the target, a place of via or an object can be taken hold of now. */
  allows(what) {
    const { connected, scene, lesson, robot, plans } = this.state;
    if (!connected || scene.blind || !lesson || lesson.outcome || !plans || robot?.under_way) return false;
    if (!lesson.settled || lesson.plan_id !== plans.id || this.held?.isReleased) return false;
    if (what === "via") return lesson.takes_via && (lesson.taught || lesson.iteration <= lesson.limit);
    if (what === "plan") return !lesson.taught && lesson.iteration <= lesson.limit;
    return (lesson.taught || lesson.learns_rules) && (what === "target" || lesson.moves_objects);
  }

  take(grip) {
    if (this.allows(grip.what)) this.held = { step: 0, name: "", ...grip, to: grip.from, plan: this.state.plans.id };
    this.onChange();
  }

  pull(to) {
    if (!this.held || this.held.isReleased) return;
    this.held.to = to;
    this.#askIfDue();
  }

  release() {
    if (!this.held || this.held.isReleased) return;
    this.held.isReleased = true;
    this.#ask();
    this.onChange();
  }

  /** Take hold and let go at once, as a click does. */
  tap(grip) {
    this.take(grip);
    this.release();
  }

  /** What has been let go is the learner's, and only an undo takes it back. */
  cancel() {
    if (!this.held?.isReleased) this.#forget();
  }

  /** Call this with all news from the node. */
  hear({ draft }) {
    const { held, state } = this;
    if (!held) return;
    if (draft && draft.id === this.#asked?.id) {
      this.#tries = held.answered === this.#asked.to ? this.#tries + 1 : 1;
      this.#goesOn = draft.unfinished && this.#tries < MOST_TRIES;
      Object.assign(held, { draft: draft.plan ? draft : held.draft, hindrance: this.#goesOn ? "" : draft.hindrance, answered: this.#asked.to });
      held.isStuck = Boolean(held.hindrance) && (!draft.plan || String(draft.plan.path) === String(state.plans.path));
      this.#asked = null;
      if (!held.isReleased) this.#askIfDue();
      else if (!draft.kept) return this.#forget();
    }
    const { connected, lesson, robot, plans } = state;
    const isReplaced = plans.id !== held.plan && (!held.isReleased || plans.id === lesson.plan_id);
    if (isReplaced || !connected || lesson.outcome || robot?.under_way) this.#forget();
  }

  /** Only the latest place is sent, and only once the one before has its answer, so that no work piles up. */
  #askIfDue() {
    if (this.#asked || (this.held.to === this.held.answered && !this.#goesOn)) return;
    clearTimeout(this.#timer);
    const wait = this.#sentAt + PACE - performance.now();
    if (wait > 0) this.#timer = setTimeout(() => this.#askIfDue(), wait);
    else this.#ask();
  }

  #ask() {
    const { what, name, step, plan, to, isReleased = false } = this.held;
    const [id, [x, y, z]] = [Math.random().toString(36).slice(2), to.map((value) => Number(value.toFixed(4)))];
    this.send({ type: "drag", id, plan, what, name, step, x, y, z, released: isReleased });
    [this.#asked, this.#sentAt] = [{ id, to }, performance.now()];
    clearTimeout(this.#timer);
    this.#timer = isReleased ? setTimeout(() => this.#forget(), PATIENCE.release) : setTimeout(() => this.#asked && this.#ask(), PATIENCE.pull);
  }

  #forget() {
    clearTimeout(this.#timer);
    this.held = this.#asked = null;
    this.onChange();
  }
}
