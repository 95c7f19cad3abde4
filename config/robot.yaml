# Parameters for robot.launch.py, in metres and seconds: a careful start for an indoor robot with two
# wheels. Copy this file and pass it as params_file:=. See docs/robot.md.

# For every node. A launch argument of the same name wins.
/**:
  ros__parameters:
    # One of these two is required, here or as a launch argument.
    # footprint: "[[0.21, 0.165], [-0.21, 0.165], [-0.21, -0.165], [0.21, -0.165]]"
    # robot_radius: 0.2
    controller: predictive
    margin: 0.04
    drive: differential
    # For a car-like base, set drive to ackermann and give its tightest turn.
    # minimum_turning_radius: 1.0
    reverse: true
    range: 8.0
    planner: drvg-guided
    budget: 120.0
    global_frame: map
    odom_frame: odom
    robot_base_frame: base_link
    scan_timeout: 0.8
    enable_stamped_cmd_vel: true
    # True if nothing is within the lidar's range at the start. A failed lidar looks the same.
    start_in_open_field: false

/**/lidar_perception:
  ros__parameters:
    noise: 0.01
    widest_gap: 0.05
    inf_is_free: true

/**/roadmap_server:
  ros__parameters:
    map_resolution: 0.05

/**/sensing_goal_server:
  ros__parameters:
    blocked_timeout: 20.0

/**/path_executor:
  ros__parameters:
    max_linear_speed: 0.25
    max_angular_speed: 0.6
    max_linear_acceleration: 0.5
    max_angular_acceleration: 1.5
    xy_goal_tolerance: 0.08
    yaw_goal_tolerance: 0.1
    # How far a robot that is blind behind may creep into unseen space to set off. 0 forbids it.
    # max_blind_distance: 0.5
    pose_timeout: 0.5
    progress_timeout: 10.0
