// Giving the robot a target by clicking on a view.

const SLOP = 5; // px that a pointer may move in a click; more is a drag

/** `present()` is the target that is replaced, or null if a click means nothing now. */
export function makeAimable(view, present, aim, send) {
  const placeOf = (event) => (present() && view.camera?.unproject([event.offsetX, event.offsetY], present())) ?? null;
  let down = null;
  view.canvas.addEventListener("pointerdown", (event) => (down = event));
  view.canvas.addEventListener("pointermove", (event) => aim(event.buttons ? null : placeOf(event)));
  view.canvas.addEventListener("pointerleave", () => aim(null));
  view.canvas.addEventListener("click", (event) => {
    const dragged = down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLOP;
    const place = dragged ? null : placeOf(event);
    if (place) send(place);
    aim(null);
  });
}
