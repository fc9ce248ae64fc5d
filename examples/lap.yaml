# A lap of four gates. The places of via are only rough, so the first plan misses the gates.
extends: drone_room
fence: {lower: [-3.4, -2.5, 0.4], upper: [3.4, 2.5, 2.2]}
start: [-2.5, 0, 1.1]
via: [[-1.3, -1.4, 1.2], [1.3, -1.4, 1.2], [2.5, 0, 1.2], [1.3, 1.4, 1.2], [-1.3, 1.4, 1.2]]
target: [-2.5, 0, 1.1]
gate_order: listed  # in this order, and each in the direction of its yaw
gates:
  - {center: [-0.6, -1.25, 1.5], width: 0.7, height: 0.7, yaw: 0}
  - {center: [2.4, -0.9, 1.2], width: 0.7, height: 0.7, yaw: 1.0}
  - {center: [1.6, 1.3, 0.85], width: 0.7, height: 0.7, yaw: 2.6}
  - {center: [-1.2, 1.85, 1.3], width: 0.7, height: 0.7, yaw: 3.4}
