# Parameters for online.launch.py, at their defaults. Copy this file and pass it as params_file:=.
# Those in comments follow from the robot's radius unless they are set. See docs/nodes.md.

# For every node. A launch argument of the same name wins.
/**:
  ros__parameters:
    planner: drvg-guided
    layers: 36
    sensing: footprint
    # margin: 0.01
    budget: 20.0
    shorten: true
    global_frame: map
    robot_base_frame: base_link

/**/sensing_goal_server:
  ros__parameters:
    scan_timeout: 5.0

/**/path_executor:
  ros__parameters:
    # max_linear_speed: 0.25
    # max_angular_speed: 1.0
    response_time: 0.1
    pose_timeout: 0.5
    progress_timeout: 10.0

/**/simulator:
  ros__parameters:
    cmd_vel_timeout: 0.5
