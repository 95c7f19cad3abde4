format: 1
robot: {rectangle: [[-0.4, -0.3], [0.4, 0.3]]}
start: [1, 1, 0]
goal: [3.2, 1, 1.5]
workspace: [[0, 0], [4, 0], [4, 3], [0, 3]]
obstacles:
  - rectangle: [[1.9, 0], [2.1, 1.4]]
