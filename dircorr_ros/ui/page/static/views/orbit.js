// Turning the 3D view by dragging, sliding it with Shift or the right button, and zooming it with the wheel.

import { unfocusable } from "../dom.js";
import { add, clamp } from "./vector.js";

const TURN = 0.008; // rad a pixel

export function makeTurnable(view, homeButton, redraw) {
  const { canvas, angles: home } = view;
  let last = null;
  const look = (angles) => {
    view.angles = angles;
    homeButton.hidden = angles === home;
    redraw();
  };

  canvas.onpointerdown = (event) => {
    if (view.grip) return;
    canvas.setPointerCapture(event.pointerId);
    last = event;
  };
  canvas.onpointermove = (event) => {
    if (event.pointerId !== last?.pointerId) return;
    const [{ azimuth, elevation, slide }, moved] = [view.angles, [event.clientX - last.clientX, event.clientY - last.clientY]];
    last = event;
    if (event.shiftKey || event.buttons > 1) look({ ...view.angles, slide: add(moved, slide ?? [0, 0]) });
    else look({ ...view.angles, azimuth: azimuth - TURN * moved[0], elevation: clamp(elevation + TURN * moved[1], 0.02, 1.5) });
  };
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointerup = canvas.onpointercancel = () => (last = null);
  canvas.onwheel = (event) => {
    event.preventDefault();
    look({ ...view.angles, zoom: clamp(view.angles.zoom * Math.exp(-event.deltaY / 1000), 0.4, 5) });
  };
  unfocusable(homeButton).onclick = canvas.ondblclick = () => look(home);
}
