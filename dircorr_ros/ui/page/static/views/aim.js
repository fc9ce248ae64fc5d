// Giving the robot a target, or a place to pass, by clicking on a view.

export const SLOP = 5; // px that a pointer may move in a click; more is a drag
const DOUBLE_CLICK = 500; // ms within which most systems take a second click for a double one

/** A lesson takes clicks only once it has a rule to try, lest the click that focuses the page changes its task. */
export const takesTargets = (lesson) => Boolean(lesson && !lesson.outcome && (lesson.taught || (lesson.learns_rules && lesson.rules.length)));

/**
 * `present()` is the place that a click moves on from, or null if a click means nothing now.
 * Where a double-click has a meaning of its own, a click waits to see whether it is one.
 * Returns a function that ends the wait, so that a key never overtakes the click before it.
 */
export function makeAimable(views, present, aim, send) {
  let down, dragged, waiting, timer;
  const forget = () => {
    clearTimeout(timer);
    waiting = null;
    aim(null);
  };
  const settle = () => {
    if (!waiting) return;
    send(waiting);
    forget();
  };

  for (const view of views) {
    const { canvas } = view;
    const placeOf = (event) => {
      const isFree = present() && view.camera && (!view.grip || view.grip.what === "object");
      return isFree ? view.camera.unproject([event.offsetX, event.offsetY], present(), view.camera.levelNormal) : null;
    };
    canvas.addEventListener("pointerdown", (event) => ([down, dragged] = [event, view.grip?.what === "via"]));
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons && down) dragged ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLOP;
      aim(waiting ?? (event.buttons ? null : placeOf(event)));
    });
    canvas.addEventListener("pointerleave", () => aim(waiting ?? null));
    canvas.addEventListener("mousedown", (event) => event.detail > 1 && forget());
    canvas.addEventListener("click", (event) => {
      if (dragged || event.detail > 1) return;
      forget();
      aim((waiting = placeOf(event)));
      if (canvas.ondblclick) timer = setTimeout(settle, DOUBLE_CLICK);
      else settle();
    });
  }
  return settle;
}
