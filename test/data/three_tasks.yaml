# A room in which teaching the first task is not enough for the others.
extends: drone_room
obstacles:
  - cylinder: {base: [-1.55, -0.15, 0], radius: 0.12, height: 2}
  - cylinder: {base: [1.6, -0.35, 0], radius: 0.12, height: 2}
gate: {center: [0, 0.3, 1.2], width: 0.7, height: 0.7}
tasks:
  - start: [-2, 0.6, 0.8]
  - start: [-2.2, -0.5, 0.8]
  - {start: [-2, 0.6, 1.4], target: [2.2, -0.7, 1]}
