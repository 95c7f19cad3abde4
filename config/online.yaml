# Parameters for online.launch.py, at their defaults. Copy this file and pass it as params_file:=.
# Those in comments follow from the robot's radius unless they are set. See docs/nodes.md.

# For every node. A launch argument of the same name wins.
/**:
  ros__parameters:
    # The simulated base: perfect, or ordinary, which lags, slips and drifts.
    base: perfect
    # Unless it is set, this is predictive with a lidar or an ordinary base, else rest_to_rest.
    # controller: predictive
    planner: drvg-guided
    layers: 36
    sensing: footprint
    range: .inf
    # margin: 0.01
    drive: holonomic
    reverse: true
    budget: 20.0
    shorten: true
    cell: 0.0
    seed: 0
    global_frame: map
    robot_base_frame: base_link
    scan_timeout: 1.0
    enable_stamped_cmd_vel: true

# /**/lidar_perception:
#   ros__parameters:
#     noise: 0.01
#     widest_gap: 0.05
#     inf_is_free: true

# /**/roadmap_server:
#   ros__parameters:
#     map_resolution: 0.05

# With a baseline, /**/baseline_planner takes this section and the one above.
/**/sensing_goal_server:
  ros__parameters:
    blocked_timeout: 5.0

/**/path_executor:
  ros__parameters:
    # max_linear_speed: 0.25
    # max_angular_speed: 1.0
    # max_linear_acceleration: 0.5
    # max_angular_acceleration: 1.5
    # xy_goal_tolerance: 0.05
    # yaw_goal_tolerance: 0.1
    response_time: 0.2
    pose_timeout: 0.5
    progress_timeout: 10.0

/**/simulator:
  ros__parameters:
    cmd_vel_timeout: 0.5
