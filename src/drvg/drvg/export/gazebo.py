"""A world for Gazebo Harmonic or later, and the configuration of ros_gz's bridge to it."""

from xml.etree import ElementTree

import yaml

from drvg.export.gazebo_parts import GRIP, WHEEL
from drvg.export.gazebo_robot import BODY_MESH, robot_model
from drvg.export.gazebo_window import window
from drvg.export.scene import HEADER, Scene
from drvg.export.sdf import BUMPING, ROLLING, collision, element, nested, system, visual
from drvg.export.stl import prisms

WORLD, BRIDGE, WALL_MESH = "world.sdf", "bridge.yaml", "walls.stl"
STEP = 0.005
"""Seconds. Each step is a message on /clock, which every node on sim time has to read."""


def gazebo_files(scene: Scene, is_stamped: bool = True) -> dict[str, bytes]:
    """The content of each file, by its name.

    Args:
        is_stamped: Whether `cmd_vel` is a `TwistStamped`, or else a `Twist`.
    """
    # One mesh, however many obstacles there are: a shape for each would slow a building's map.
    return {
        WALL_MESH: prisms(scene.walls, 0, scene.wall_height),
        BODY_MESH: prisms([scene.robot.vertices], WHEEL * scene.robot.radius, scene.body_height),
        BRIDGE: _bridge(is_stamped).encode(),
        WORLD: _world(scene).encode(),
    }


def _world(scene: Scene) -> str:
    depth, mesh = scene.robot.radius, nested("mesh", uri=WALL_MESH)
    slab, below = nested("box", size=(*scene.size, depth)), (*scene.centre, -depth / 2, 0, 0, 0)
    floor = element(
        "link",
        "floor",
        visual("floor", slab, (0.9, 0.9, 0.9)),
        collision("floor", slab, ROLLING, GRIP),
        pose=below,
    )
    walls = element(
        "link",
        "walls",
        visual("walls", mesh, (0.4, 0.4, 0.4)),
        collision("walls", mesh, BUMPING, 0),
    )
    physics = element(
        "physics", "default", max_step_size=STEP, real_time_factor=scene.real_time_factor
    )
    physics.set("type", "dart")
    sun = element("light", "sun", direction=(-0.4, 0.2, -0.9), diffuse=(0.9, 0.9, 0.9, 1))
    sun.set("type", "directional")
    world = element(
        "world",
        "drvg",
        physics,
        *map(system, ("physics", "user-commands", "scene-broadcaster")),
        system("sensors", render_engine="ogre2"),
        window(scene),
        nested("scene", grid="false"),  # its squares are a metre wide, whatever the map
        sun,
        element("model", "floor", floor, static="true"),
        element("model", "walls", walls, static="true"),
        robot_model(scene),
    )
    root = nested("sdf", world)
    root.set("version", "1.9")
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n<!-- {HEADER} -->\n{ElementTree.tostring(root, "unicode")}\n'


def _bridge(is_stamped: bool) -> str:
    twist = "TwistStamped" if is_stamped else "Twist"
    entries = [
        {
            "ros_topic_name": topic,
            "gz_topic_name": f"/{topic.lstrip('/')}",
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gz_type}",
            "direction": direction,
        }
        for topic, ros_type, gz_type, direction in (
            ("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"),
            ("/tf", "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"),
            ("odom", "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
            ("scan", "sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS"),
            ("cmd_vel", f"geometry_msgs/msg/{twist}", "Twist", "ROS_TO_GZ"),
        )
    ]
    return f"# {HEADER}\n{yaml.safe_dump(entries, sort_keys=False)}"
