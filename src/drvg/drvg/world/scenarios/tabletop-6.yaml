# A slalom round slats and posts that are too thin for markers, and so are found by colour.
format: 1
robot: {rectangle: [[-0.045, -0.021], [0.003, 0.021]]}
start: [0.1, 0.1, 1.5708]
goal: [0.8, 0.12, 3.1416]
workspace: {rectangle: [[0, 0], [0.9, 0.5]]}
obstacles:
  - rectangle: [[0.22, 0], [0.24, 0.3]]
  - [[0.42, 0.2], [0.44, 0.2], [0.47, 0.5], [0.45, 0.5]]
  - rectangle: [[0.62, 0], [0.66, 0.24]]
  - [[0.33, 0.07], [0.355, 0.075], [0.35, 0.1], [0.325, 0.095]]
  - [[0.76, 0.36], [0.79, 0.37], [0.77, 0.395]]
