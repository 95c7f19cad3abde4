"""What carries and moves the Gazebo robot's body, for each kind of drive."""

import math
from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from drvg.export.gazebo_parts import (
    WHEEL,
    WHEEL_MASS,
    Point,
    driven_axle,
    hinge,
    inertial,
    skid,
    wheel,
)
from drvg.export.scene import BASE_FRAME, Scene
from drvg.export.sdf import element, system

REACH = 0.5
"""Wheels and skids are this many robot radii from the rotation centre."""
TAIL_HEAVY = 0.1
"""The weight lies this many radii behind the axle, so that braking at 1 g does not tip it."""
THREE_SKIDS = (math.pi, math.pi / 3, -math.pi / 3)
"""Three evenly spaced skids have these bearings from the rotation centre."""
SKID_CLEARANCE = 0.005
"""A car's skids are this many radii above the floor, so that its wheels carry all its weight."""
STEERING_GAIN = 100.0
"""This gain, per second, halves the steering error at each step. Gazebo's default is 1."""


class Drive(NamedTuple):
    """A drive consists of skids on the body's link, and links, joints and a plugin in the model."""

    centre_of_mass: Point
    skids: list[Element]
    parts: list[Element]


def gazebo_drive(scene: Scene) -> Drive:
    """Return the drive that has the scene's kinematics."""
    radius = scene.robot.radius
    if scene.model.turning_radius:
        return _ackermann(radius, scene.model.turning_radius)
    return _holonomic(radius) if scene.model.moves_sideways else _differential(radius)


def _holonomic(radius: float) -> Drive:
    skids = _skids(radius, THREE_SKIDS)
    return Drive((0, 0, TAIL_HEAVY * radius), skids, [system("velocity-control", topic="cmd_vel")])


def _differential(radius: float) -> Drive:
    wheels, settings = driven_axle(2 * REACH * radius, WHEEL * radius)
    centre_of_mass = (-TAIL_HEAVY * radius, 0, TAIL_HEAVY * radius)
    return Drive(
        centre_of_mass, _skids(radius, [math.pi]), [*wheels, system("diff-drive", **settings)]
    )


def _ackermann(radius: float, turning_radius: float) -> Drive:
    # The centre of the tightest turn must lie outside the track, or the inner wheel would have to
    # steer past a right angle.
    track = min(2 * REACH * radius, turning_radius)
    wheelbase, size = track / 2, WHEEL * radius
    rear, settings = driven_axle(track, size)
    plugin = system(
        "ackermann-steering",
        **settings,
        left_steering_joint="front_left_kingpin",
        right_steering_joint="front_right_kingpin",
        kingpin_width=track,
        wheel_base=wheelbase,
        # Gazebo limits the rear axle's radius to wheel_base / sin(steering_limit), not / tan.
        steering_limit=math.asin(wheelbase / turning_radius),
        steer_p_gain=STEERING_GAIN,
    )
    left = _steered_wheel("front_left", wheelbase, track / 2, size)
    right = _steered_wheel("front_right", wheelbase, -track / 2, size)
    # Without skids, a short car that pushes against a wall overturns.
    skids = _skids(radius, THREE_SKIDS, SKID_CLEARANCE)
    # Most of the weight is on the driven wheels.
    return Drive((wheelbase / 4, 0, wheelbase / 10), skids, [*rear, *left, *right, plugin])


def _skids(radius: float, bearings: Iterable[float], clearance: float = 0.0) -> list[Element]:
    reach, size, height = REACH * radius, WHEEL * radius, (WHEEL + clearance) * radius
    return [
        skid(f"skid_{i}", (reach * math.cos(bearing), reach * math.sin(bearing), height), size)
        for i, bearing in enumerate(bearings)
    ]


def _steered_wheel(name: str, x: float, y: float, size: float) -> list[Element]:
    """Return a wheel that rolls freely, on a link that the joint `<name>_kingpin` steers."""
    knuckle = f"{name}_knuckle"
    return [
        element("link", knuckle, inertial(WHEEL_MASS, size), pose=(x, y, size, 0, 0, 0)),
        hinge(f"{name}_kingpin", BASE_FRAME, knuckle, (0, 0, 1)),
        *wheel(name, x, y, size, knuckle),
    ]
