# An empty room for a drone. Extend it with your own start, target, fence, gates and obstacles.
# Lengths are in metres, and z is up. The arrows are as seen from the start, looking at the target.
model: drone_room
dt: 0.1
start: [-2, 0, 0.8]
target: [2, 0, 0.8]
fence: {lower: [-2.5, -1.2, 0.4], upper: [2.5, 1.2, 2.0]}
radius: 0.09  # of the drone with its bumpers
margin: 0.18  # a plan keeps this far from things: the drone's radius, and as much for tracking error
iterations: 100
