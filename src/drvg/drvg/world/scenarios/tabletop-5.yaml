# The car must reverse into a bay of 8 cm, in which it cannot turn.
format: 1
robot: {rectangle: [[-0.045, -0.021], [0.003, 0.021]]}
start: [0.12, 0.38, 0]
goal: [0.66, 0.085, 1.5708]
workspace: {rectangle: [[0, 0], [0.9, 0.5]]}
obstacles:
  - rectangle: [[0.58, 0], [0.62, 0.12]]
  - rectangle: [[0.7, 0], [0.74, 0.12]]
  - [[0.32, 0.26], [0.352, 0.236], [0.448, 0.364], [0.416, 0.388]]
