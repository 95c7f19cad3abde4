"""The wheels, skids and joints that the Gazebo robot's drives are made of."""

import math
from xml.etree.ElementTree import Element

from drvg.export.scene import BASE_FRAME
from drvg.export.sdf import ROLLING, Value, collision, element, nested, visual

Point = tuple[float, float, float]
WHEEL = 0.15
"""Wheels and skids have this radius, in robot radii."""
WHEEL_MASS, GRIP = 1.0, 2.0
BLACK = (0.1, 0.1, 0.1)


def inertial(mass: float, radius: float, at: Point = (0, 0, 0)) -> Element:
    """Return the inertia of a ball."""
    moment = 0.4 * mass * radius**2
    inertia = nested("inertia", ixx=moment, ixy=0, ixz=0, iyy=moment, iyz=0, izz=moment)
    return nested("inertial", inertia, pose=(*at, 0, 0, 0), mass=mass)


def skid(name: str, centre: Point, size: float) -> Element:
    """Return a ball that slides on the floor without friction. `size` is its radius."""
    return collision(name, nested("sphere", radius=size), ROLLING, 0, pose=(*centre, 0, 0, 0))


def hinge(name: str, parent: str, child: str, axis: Point) -> Element:
    """Return a revolute joint at the origin of the child link."""
    joint = element("joint", name, nested("axis", xyz=axis), parent=parent, child=child)
    joint.set("type", "revolute")
    return joint


def wheel(name: str, x: float, y: float, size: float, parent: str = BASE_FRAME) -> list[Element]:
    """Return the link `<name>_wheel`, of radius `size`, and its joint `<name>_hub`."""
    disc = nested("cylinder", radius=size, length=size / 2)
    link = element(
        "link",
        f"{name}_wheel",
        inertial(WHEEL_MASS, size),
        visual("tyre", disc, BLACK, pose=(0, 0, 0, math.pi / 2, 0, 0)),
        # A ball touches at one point, so the track is exactly what the plugin is told.
        collision("tyre", nested("sphere", radius=size), ROLLING, GRIP),
        pose=(x, y, size, 0, 0, 0),
    )
    return [link, hinge(f"{name}_hub", parent, f"{name}_wheel", (0, 1, 0))]


def driven_axle(track: float, size: float) -> tuple[list[Element], dict[str, Value]]:
    """Return two wheels beside the rotation centre, and the settings for their plugin."""
    parts = [*wheel("left", 0, track / 2, size), *wheel("right", 0, -track / 2, size)]
    return parts, {
        "left_joint": "left_hub",
        "right_joint": "right_hub",
        "wheel_separation": track,
        "wheel_radius": size,
        "topic": "cmd_vel",
    }
