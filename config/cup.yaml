# An arm carries a cup across a table. It avoids these objects by itself, and you teach it the rules.
brief: "Teach it three rules: keep the cup level, never carry it over the laptop, and go slowly near the vase."
model: urdf
robot:
  file: ../examples/arm/arm.urdf.xacro
  tip: grasp
  holding: {cylinder: {center: [0, 0, 0], radius: 0.03, height: 0.11, rpy: [0, 1.5708, 0]}}
dt: 0.08
steps: 50
start: {hand: [0.42, -0.52, 0.2], rpy: [0, 1.5708, -0.1]}
target: {hand: [0.45, 0.5, 0.2], rpy: [0, 1.5708, 0.1]}
workspace: {lower: [0.35, -0.55, 0.15], upper: [0.75, 0.55, 0.35]}  # where the lesson may make up tasks
radius: 0
margin: 0.01
objects:
  table: {box: {center: [0.4, 0, -0.02], size: [1.2, 1.5, 0.04]}}
  laptop: {box: {center: [0.72, -0.08, 0.01], size: [0.22, 0.3, 0.02]}}
  vase: {cylinder: {base: [0.72, 0.36, 0], radius: 0.045, height: 0.25}}
true_rules:  # what the simulated teacher has in mind. The learner never sees these.
  - {tilt: 0.1}
  - {not_over: laptop, distance: 0.03}
  - {speed: 0.15, near: vase, within: 0.25}
