# Parameters for replay.launch.py. Copy this file and pass it as params_file:=. What is set here wins
# over what the bag holds. See docs/bags.md.

# For every node. A launch argument of the same name wins.
/**:
  ros__parameters:
    # Nothing is driven, so neither a long bag nor a gap in it need end a goal.
    budget: .inf
    scan_timeout: .inf

# /**/lidar_perception:
#   ros__parameters:
#     noise: 0.01
#     widest_gap: 0.05
#     inf_is_free: true

# /**/overhead_perception:
#   ros__parameters:
#     obstacle_hues: [340, 20]
