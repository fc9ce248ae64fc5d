# The hand goes out and doubles back. On the way back, a lamp that its planner knows nothing about is in the way.
extends: arm.yaml
steps: 80
via: [[0.5, 0, 0.5], [0.35, 0.45, 0.35], [0.38, 0, 0.3]]  # m, for the hand
target: [-0.9, 0.6, 1.4, 0, 1.1, 0]
obstacles:
  - sphere: {center: [0.38, 0, 0.2], radius: 0.08}
