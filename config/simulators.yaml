# Parameters for gazebo.launch.py and stage.launch.py. Copy this file and pass it as params_file:=.
# Those in comments follow from the robot's radius unless they are set. See docs/simulators.md.

# For every node. A launch argument of the same name wins.
/**:
  ros__parameters:
    # Or rest_to_rest, which stops at each corner of its route.
    controller: predictive
    planner: drvg-guided
    # Fine headings win back the room that the wide margin takes in a doorway.
    layers: 180
    # margin: 0.05
    drive: holonomic
    reverse: true
    budget: 120.0
    # For Gazebo. Stage always gets a plain Twist.
    enable_stamped_cmd_vel: true

/**/path_executor:
  ros__parameters:
    # max_linear_speed: 0.25
    # max_angular_speed: 0.6
    # max_linear_acceleration: 0.5
    # max_angular_acceleration: 1.2
    response_time: 0.2
