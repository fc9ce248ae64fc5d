// Turning the perspective by dragging, and zooming it with the wheel.

const TURN = 0.008; // rad a pixel

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export function makeTurnable(view, homeButton, redraw) {
  const { canvas, angles: home } = view;
  let last = null;
  const look = (angles) => {
    view.angles = angles;
    homeButton.hidden = angles === home;
    redraw();
  };

  canvas.title = "Drag to turn, scroll to zoom";
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  };
  canvas.onpointermove = (event) => {
    if (event.pointerId !== last?.pointerId) return;
    const azimuth = view.angles.azimuth - TURN * (event.clientX - last.clientX);
    const elevation = clamp(view.angles.elevation + TURN * (event.clientY - last.clientY), 0, 1.4);
    last = event;
    look({ ...view.angles, azimuth, elevation });
  };
  canvas.onpointerup = canvas.onpointercancel = () => (last = null);
  canvas.onwheel = (event) => {
    event.preventDefault();
    look({ ...view.angles, zoom: clamp(view.angles.zoom * Math.exp(-event.deltaY / 1000), 0.6, 3) });
  };
  homeButton.onmousedown = (event) => event.preventDefault();
  homeButton.onclick = canvas.ondblclick = () => look(home);
}
