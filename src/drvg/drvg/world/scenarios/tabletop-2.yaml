# The only way on is a gap of 8 cm, and the car's turning circle is 9.9 cm across.
format: 1
robot: {rectangle: [[-0.045, -0.021], [0.003, 0.021]]}
start: [0.2, 0.1, 1.5708]
goal: [0.72, 0.12, -1.5708]
workspace: {rectangle: [[0, 0], [0.9, 0.5]]}
obstacles:
  - rectangle: [[0.43, 0], [0.47, 0.28]]
  - rectangle: [[0.43, 0.36], [0.47, 0.5]]
