# An arm swings its hand past a crate that its planner knows nothing about.
model: urdf
robot: {file: arm.urdf.xacro, tip: hand}
dt: 0.1
steps: 50
start: [-0.9, 0.6, 1.4, 0, 1.1, 0]  # rad, for each joint from the base on
target: [0.9, 0.6, 1.4, 0, 1.1, 0]  # or a place for the hand, such as [0.35, 0.45, 0.35]
radius: 0.03
margin: 0.05  # so that all of the arm keeps 2 cm from the crate
iterations: 30
obstacles:
  - box: {lower: [0.42, -0.1, 0], upper: [0.72, 0.1, 0.36]}
