# The short way turns a corner into a dead end, which cannot be seen from the start.
format: 1
robot: {rectangle: [[-0.045, -0.021], [0.003, 0.021]]}
start: [0.1, 0.1, 0]
goal: [0.8, 0.1, 0]
workspace: {rectangle: [[0, 0], [0.9, 0.5]]}
obstacles:
  - [[0.24, 0.16], [0.44, 0.16], [0.44, 0.3], [0.6, 0.3], [0.6, 0], [0.64, 0], [0.64, 0.34], [0.4, 0.34], [0.4, 0.2], [0.24, 0.2]]
