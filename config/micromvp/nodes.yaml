# Parameters for micromvp.launch.py, in metres and seconds, at their defaults. Copy this file and pass
# it as params_file:=. What is set here wins over what the launch file works out. See docs/micromvp.md.

# For every node. A launch argument of the same name wins.
/**:
  ros__parameters:
    planner: drvg-guided
    # margin: 0.01

/**/overhead_perception:
  ros__parameters:
    # bounds: "[[0.05, 0.05], [0.95, 0.05], [0.95, 0.55], [0.05, 0.55]]"
    # obstacle_hues: [340, 20]
    obstacle_saturation: 0.4
    obstacle_memory: .inf

# Measure these on your car.
/**/micromvp_bridge:
  ros__parameters:
    dead_band: 0.12
    # creep_speed: 0.012
    # max_thrust: 0.3

# /**/path_executor:
#   ros__parameters:
#     max_linear_speed: 0.02
#     max_angular_speed: 0.4
#     response_time: 0.25
