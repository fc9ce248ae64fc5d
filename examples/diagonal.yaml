# Corner to corner, past a pillar and through two gates. Lengths are in metres, and z is up.
extends: drone_room
start: [-2, -2, 0.8]
target: [2, 2, 1.2]
fence: {lower: [-2.6, -2.6, 0.4], upper: [2.6, 2.6, 2.2]}
obstacles:
  - cylinder: {base: [-1.1, -1.2, 0], radius: 0.15, height: 2.2}
gates:  # yaw is the heading along which a gate is passed, in radians from x
  - {center: [-0.5, 0.3, 1.4], width: 0.7, height: 0.7, yaw: 0.79}
  - {center: [1.3, 0.8, 1.0], width: 0.7, height: 0.7, yaw: 0.79}
