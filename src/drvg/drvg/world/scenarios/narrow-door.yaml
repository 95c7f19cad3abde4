# The door is wider than the robot and narrower than its diagonal, so the robot must line up first.
format: 1
robot: {rectangle: [[-0.6, -0.3], [0.6, 0.3]]}
start: [1.2, 1.1, 1.5708]
goal: [6.8, 1.1, -1.5708]
workspace: {rectangle: [[0, 0], [8, 5]]}
obstacles:
  - rectangle: [[3.85, 0], [4.15, 2.8]]
  - rectangle: [[3.85, 3.65], [4.15, 5]]
