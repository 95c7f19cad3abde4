# A U-shaped robot docks around a post. Its convex hull would collide at the goal.
format: 1
robot: [[-0.4, -0.5], [0.6, -0.5], [0.6, -0.3], [0.1, -0.3], [0.1, 0.3], [0.6, 0.3], [0.6, 0.5],
        [-0.4, 0.5]]
start: [1.2, 1.2, 1.5708]
goal: [7.2, 1.9, -1.5708]
workspace: {rectangle: [[0, 0], [9, 6]]}
obstacles:
  - rectangle: [[2.8, 0], [3.1, 3.8]]
  - rectangle: [[5, 2.2], [5.3, 6]]
  - rectangle: [[7.1, 1.4], [7.3, 1.6]]  # the post
