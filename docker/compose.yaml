# docker compose --file docker/compose.yaml run --rm SERVICE [launch arguments]
# See docs/install.md.
name: drvg

x-drvg: &drvg
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      USER_ID: ${USER_ID:-1000}
  init: true
  stop_grace_period: 20s
  volumes:
    - ${PWD:-..}:/data
    - /tmp/.X11-unix:/tmp/.X11-unix:ro

x-screen: &screen
  DISPLAY: ${DISPLAY:-}
  QT_X11_NO_MITSHM: "1"

x-hardware: &hardware
  <<: *drvg
  profiles: [hardware]
  network_mode: host
  environment:
    <<: *screen
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    # Shared memory does not reach out of the container, though discovery would suggest that it does.
    FASTDDS_BUILTIN_TRANSPORTS: UDPv4

services:
  # In a network of its own, so that it cannot drive a real robot.
  simulation:
    <<: *drvg
    entrypoint: [/entrypoint, ros2, launch, drvg, online.launch.py]
    environment:
      <<: *screen
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST

  robot:
    <<: *hardware
    entrypoint: [/entrypoint, ros2, launch, drvg, robot.launch.py]

  micromvp:
    <<: *hardware
    entrypoint: [/entrypoint, ros2, launch, drvg, micromvp.launch.py, "port:=/dev/ttyACM0", "device:=/dev/video0"]
    devices:
      - ${SERIAL_PORT:-/dev/ttyACM0}:/dev/ttyACM0
      - ${CAMERA:-/dev/video0}:/dev/video0
