# The limit of dRVG's guarantee, after the paper's counterexample. The robot is not star-shaped, and
# can reach its goal by turning on the spot. But the rock hides part of the ground that it would
# cover there, and at 8 layers it has no site to scan from. At 36 layers it has.
format: 1
robot: [[-0.1, -0.1], [2, -0.1], [1.73, 1], [1, 1.73], [0, 2], [-1, 1.73], [-0.9, 1.56], [0, 1.8],
        [0.9, 1.56], [1.56, 0.9], [1.77, 0.1], [-0.1, 0.1]]
start: [0, 0, 0.2]
goal: [0, 0, 3]
workspace: [[2.2, -0.9], [2.2, 0.9], [0.9, 2.2], [-0.9, 2.2], [-2.2, 0.9], [-2.2, -0.9],
            [-0.9, -2.2], [0.9, -2.2]]
obstacles:
  - [[0.9, -0.8], [-0.1, -0.6], [-1.2, -0.4], [-0.6, -1], [0.2, -1.2]]
