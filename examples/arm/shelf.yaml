# An arm takes a can from a table, and reaches into a shelf with it. It knows all of these objects.
model: urdf
robot:
  file: arm.urdf.xacro
  tip: hand
  holding: {cylinder: {center: [0, 0, 0.1], radius: 0.025, height: 0.1, rpy: [0, 1.5708, 0]}}  # in the hand's frame
start: {hand: [0.15, -0.5, 0.18], rpy: [0, 1.5708, -1.3]}  # with the hand level, and the can upright
target: {hand: [0.62, 0.1, 0.45], rpy: [0, 1.5708, 0]}
radius: 0  # Only the URDF's own shapes count,
margin: 0.01  # and they keep 1 cm from everything.
objects:
  table: {box: {center: [0.3, 0, -0.02], size: [1.3, 1.6, 0.04]}}
  left side: {box: {center: [0.7, 0.36, 0.35], size: [0.3, 0.02, 0.7]}}
  right side: {box: {center: [0.7, -0.16, 0.35], size: [0.3, 0.02, 0.7]}}
  board: {box: {center: [0.7, 0.1, 0.35], size: [0.3, 0.5, 0.02]}}
  top: {box: {center: [0.7, 0.1, 0.69], size: [0.3, 0.5, 0.02]}}
  vase: {cylinder: {base: [0.42, -0.33, 0], radius: 0.05, height: 0.35}}
