# A ground robot drives past a pillar and a crate that its planner knows nothing about.
model: rover:rover  # the function rover in rover.py, beside this file
dt: 0.1
steps: 80
start: [-2, 0]
target: [2, 0]
features: auto
iterations: 30
radius: 0.12
margin: 0.2
fence: {lower: [-2.5, -1.5], upper: [2.5, 1.5]}
obstacles:
  - cylinder: {base: [-0.8, -0.2], radius: 0.25}
  - box: {lower: [0.7, 0.0], upper: [1.1, 1.0]}
