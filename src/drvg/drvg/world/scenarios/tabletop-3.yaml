# The car starts in the hollow of a U, facing the goal behind it.
format: 1
robot: {rectangle: [[-0.045, -0.021], [0.003, 0.021]]}
start: [0.4, 0.25, 0]
goal: [0.74, 0.25, 0]
workspace: {rectangle: [[0, 0], [0.9, 0.5]]}
obstacles:
  - [[0.28, 0.13], [0.52, 0.13], [0.52, 0.37], [0.28, 0.37], [0.28, 0.33], [0.48, 0.33], [0.48, 0.17], [0.28, 0.17]]
  - rectangle: [[0.6, 0.42], [0.64, 0.5]]
