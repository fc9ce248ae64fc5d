// The worker that holds three.js. It draws one frame for each message, and nothing otherwise.

import * as THREE from "../three/three.module.js";
import { Lines } from "./lines.js";
import { Robot } from "./robot.js";
import { Room } from "./room.js";

THREE.Object3D.DEFAULT_UP.set(0, 0, 1);
const world = new THREE.Scene();
const eye = new THREE.Camera();
const moment = {};
let renderer, pieces;

onmessage = ({ data }) => (data.setup ? start(data.setup) : draw(data));

function start({ canvas, scene, colours }) {
  const context = canvas.getContext("webgl2", { alpha: false, antialias: true, powerPreference: "low-power" });
  if (!context) return postMessage({ failure: "this browser has no WebGL" });
  canvas.addEventListener("webglcontextlost", () => postMessage({ failure: "the browser has dropped it; a reload brings it back" }));
  renderer = new THREE.WebGLRenderer({ canvas, context });
  renderer.setClearColor(colours.sky);
  renderer.shadowMap.enabled = true;
  const robot = new Robot(scene, colours);
  pieces = [new Room(scene, colours), new Lines(colours), robot];
  world.add(...pieces);
  postMessage({});
  robot.loadMeshes().then((meshes) => postMessage({ meshes }));
}

function draw({ changes, camera, size: [width, height], ratio, isHurried }) {
  const began = performance.now();
  Object.assign(moment, changes, { isHurried });
  for (const piece of pieces) piece.show(moment, (...names) => names.some((name) => name in changes), camera);
  lookLike(camera, width, height);
  const [across, down] = [width, height].map((pixels) => Math.round(pixels * ratio));
  if (renderer.domElement.width !== across || renderer.domElement.height !== down) renderer.setSize(across, down, false);
  renderer.render(world, eye);
  const gl = renderer.getContext();
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4)); // This waits until the frame is done.
  postMessage({ took: performance.now() - began });
}

/** Take the page's own camera, by which it places labels and reads the pointer. */
function lookLike({ right, down, forward, centre, distance, pixels, origin: [x, y] }, width, height) {
  const [across, up, back] = [right, down, forward].map((axis, at) => new THREE.Vector3(...axis).multiplyScalar(at ? -1 : 1));
  eye.quaternion.setFromRotationMatrix(new THREE.Matrix4().makeBasis(across, up, back));
  eye.position.set(...centre).addScaledVector(back, distance);
  const near = distance / 10;
  const perPixel = near / (pixels * distance);
  eye.projectionMatrix.makePerspective(-x * perPixel, (width - x) * perPixel, y * perPixel, (y - height) * perPixel, near, 6 * distance);
  eye.projectionMatrixInverse.copy(eye.projectionMatrix).invert();
}
