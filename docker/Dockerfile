# From the repository's root: docker build --file docker/Dockerfile --tag drvg .
FROM ros:jazzy
WORKDIR /opt/drvg

# Dependencies come first, so that a change to the code does not fetch them again.
COPY src/drvg/package.xml src/drvg/
COPY src/drvg_msgs/package.xml src/drvg_msgs/
# ROS's archive keeps only the newest version of a package, so none can be pinned.
# hadolint ignore=DL3008
RUN export DEBIAN_FRONTEND=noninteractive \
    && apt-get update \
    && apt-get upgrade --yes \
    && apt-get install --yes --no-install-recommends "ros-$ROS_DISTRO-rviz2" python3-pip \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && rosdep install --default-yes --from-paths src --ignore-src \
    && rm -rf /var/lib/apt/lists/*
COPY tools/beside-ros.txt tools/
RUN python3 -m pip install --no-cache-dir --target /opt/drvg-deps --requirement tools/beside-ros.txt
ENV PYTHONPATH=/opt/drvg-deps

COPY . .
RUN . "/opt/ros/$ROS_DISTRO/setup.sh" \
    && colcon build --cmake-args -DBUILD_TESTING=OFF \
    && rm -rf build log

# With your own id, the container can open your screen and write to your folders.
ARG USER_ID=1000
RUN usermod --uid "$USER_ID" --append --groups dialout,video ubuntu \
    && install --directory --owner ubuntu /data \
    && ln --symbolic /opt/drvg/docker/entrypoint /entrypoint
USER $USER_ID
# The cache is kept by processor model: on another, the first start compiles again.
RUN /entrypoint python3 tools/compile-kernels.py

WORKDIR /data
# On SIGTERM, ros2 launch would leave without letting the nodes stop the robot.
STOPSIGNAL SIGINT
ENTRYPOINT ["/entrypoint"]
CMD ["ros2", "launch", "drvg", "online.launch.py"]
