"""The robot as a Gazebo model: on two wheels and a skid, or gliding on three skids."""

import math
from xml.etree.ElementTree import Element

from drvg.export.scene import BASE_FRAME, BEAMS, FIELD_OF_VIEW, WORLD_FRAME, Scene
from drvg.export.sdf import BUMPING, ROLLING, collision, element, nested, system, visual

MODEL, LIDAR, BODY_MESH = "robot", "laser", "robot.stl"
LIDAR_FRAME = f"{MODEL}/{BASE_FRAME}/{LIDAR}"
"""This is Gazebo's own name for the frame. Choosing one takes the deprecated `gz_frame_id`."""
MASS, WHEEL_MASS = 10.0, 1.0
WHEEL = 0.15
"""Wheels and skids have this radius, in robot radii."""
REACH = 0.5
"""Wheels and skids are this many robot radii from the rotation centre."""
TAIL_HEAVY = 0.1
"""The weight lies this many radii behind the axle, so that braking at 1 g does not tip it."""
GRIP = 2.0
BLUE, BLACK = (0.15, 0.4, 0.8), (0.1, 0.1, 0.1)


def robot_model(scene: Scene) -> Element:
    """Its frame is on the floor under the rotation centre."""
    radius, (x, y, heading) = scene.robot.radius, scene.start
    mesh = nested("mesh", uri=BODY_MESH)
    behind = 0.0 if scene.model.moves_sideways else TAIL_HEAVY * radius
    bearings = (math.pi, math.pi / 3, -math.pi / 3) if scene.model.moves_sideways else (math.pi,)
    body = element(
        "link",
        BASE_FRAME,
        _inertial(MASS, REACH * radius, (-behind, 0, TAIL_HEAVY * radius)),
        visual("body", mesh, BLUE),
        collision("body", mesh, BUMPING, 0),
        *(_skid(f"skid_{i}", bearing, radius) for i, bearing in enumerate(bearings)),
        _lidar(scene),
    )
    drive = (
        [system("velocity-control", topic="cmd_vel")]
        if scene.model.moves_sideways
        else _axle(radius)
    )
    # The true pose, for both drives: odometry from wheels would drift away from the map.
    odometry = system(
        "odometry-publisher",
        odom_frame=WORLD_FRAME,
        robot_base_frame=BASE_FRAME,
        odom_topic="odom",
        tf_topic="tf",
        odom_publish_frequency=20,
    )
    return element("model", MODEL, body, *drive, odometry, pose=(x, y, 0, 0, 0, heading))


def _inertial(mass: float, radius: float, at: tuple[float, float, float]) -> Element:
    """Return the inertia of a ball."""
    moment = 0.4 * mass * radius**2
    inertia = nested("inertia", ixx=moment, ixy=0, ixz=0, iyy=moment, iyz=0, izz=moment)
    return nested("inertial", inertia, pose=(*at, 0, 0, 0), mass=mass)


def _skid(name: str, bearing: float, radius: float) -> Element:
    x, y = REACH * radius * math.cos(bearing), REACH * radius * math.sin(bearing)
    ball = nested("sphere", radius=WHEEL * radius)
    return collision(name, ball, ROLLING, 0, pose=(x, y, WHEEL * radius, 0, 0, 0))


def _axle(radius: float) -> list[Element]:
    size, parts = WHEEL * radius, []
    for side, y in (("left", REACH * radius), ("right", -REACH * radius)):
        wheel, disc = f"{side}_wheel", nested("cylinder", radius=size, length=size / 2)
        parts += [
            element(
                "link",
                wheel,
                _inertial(WHEEL_MASS, size, (0, 0, 0)),
                visual("tyre", disc, BLACK, pose=(0, 0, 0, math.pi / 2, 0, 0)),
                # A ball touches at one point, so the track is exactly what the plugin is told.
                collision("tyre", nested("sphere", radius=size), ROLLING, GRIP),
                pose=(0, y, size, 0, 0, 0),
            ),
            element(
                "joint",
                f"{side}_hub",
                nested("axis", xyz=(0, 1, 0)),
                parent=BASE_FRAME,
                child=wheel,
            ),
        ]
        parts[-1].set("type", "revolute")
    drive = system(
        "diff-drive",
        left_joint="left_hub",
        right_joint="right_hub",
        wheel_separation=2 * REACH * radius,
        wheel_radius=size,
        topic="cmd_vel",
    )
    return [*parts, drive]


def _lidar(scene: Scene) -> Element:
    half = FIELD_OF_VIEW / 2
    beams = nested("scan/horizontal", samples=BEAMS, resolution=1, min_angle=-half, max_angle=half)
    sensor = element(
        "sensor",
        LIDAR,
        nested("lidar", beams, nested("range", min=scene.range_min, max=scene.range_max)),
        pose=(*scene.lidar, 0, 0, 0),
        topic="scan",
        update_rate=10,
        always_on="true",
    )
    sensor.set("type", "gpu_lidar")
    return sensor
