"""The planner, the controller and the wheels on cars that are not as their parameters say."""

import math

import numpy as np
import oracle
import pytest
from micromvp.rig import EXAMPLE

from drvg.control.limits import GoalTolerance, Limits
from drvg.control.rest_to_rest.steering_laws import DifferentialSteering
from drvg.control.rest_to_rest.tracker import Tracker
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.micromvp.base.frames import EspNow
from drvg.micromvp.base.wheels import Wheels
from drvg.micromvp.config import load_platform
from drvg.micromvp.virtual.car import MOTORS, Motor, VirtualCar
from drvg.planners.factory import make_planner
from drvg.ros.bringup.micromvp_stack import (
    CAR_SETTINGS,
    MEASURED_TRACKING,
    MEASURED_WHEELS,
    TRACKING,
)
from drvg.sensing.ideal import make_sensor
from drvg.world.load import load_scenario

PERIOD = 1 / 30
GOAL = GoalTolerance(TRACKING["xy_goal_tolerance"], TRACKING["yaw_goal_tolerance"])


def drive(scenario, motors, wheels, tracking, late):
    """The true path. Poses are noisy and some frames late, and a twist waits for a frame."""
    car, random, robot = VirtualCar(scenario, motors), np.random.default_rng(0), scenario.robot
    planner = make_planner(robot, CAR_SETTINGS)
    sensor = make_sensor(scenario.free_space, robot, CAR_SETTINGS)
    path, twists = (1 + late) * [scenario.start], [STOP]
    known = {name: x for name, x in tracking.items() if name in Limits.__annotations__}
    limits = Limits(margin=CAR_SETTINGS.margin, **known)
    controller = Tracker(robot.radius, limits, DifferentialSteering())

    def measured():
        return Pose.of(path[-1 - late] + random.normal(0, (5e-5, 5e-5, 1.5e-3)))

    def step(twist):
        now = len(path) * PERIOD
        car.hear([(0, EspNow(1).frame(wheels.thrusts(twists[-1]))[4:36])], now)
        car.drive(now, PERIOD)
        path.append(car.base.pose)
        twists.append(twist)

    while True:
        pose = measured()
        planner.observe(sensor.scan(pose))
        route = planner.next_route(pose, scenario.goal)
        goal = GOAL if route.reaches_goal else None
        controller.set_path(route.path, goal)
        while (twist := controller.compute_velocity(measured(), PERIOD)) is not None:
            step(twist)
        for _ in range(6 + late):
            step(STOP)
        if goal:
            return np.array(path)


@pytest.mark.parametrize(
    ("name", "motors", "measured"),
    [
        *((f"tabletop-{number}", MOTORS, True) for number in (1, 3, 4, 6)),
        ("tabletop-2", (Motor(0.1, 0.07, 1.0), Motor(0.115, 0.07, 0.8)), True),
        ("tabletop-5", (Motor(0.1, 0.07, 0.8), Motor(0.115, 0.07, 1.0)), True),
        ("tabletop-2", (Motor(0.115, 0.0, 0.97), Motor(0.105, 0.0, 1.02)), False),
        ("tabletop-5", MOTORS, False),
        ("tabletop-2", (Motor(0.115, 0.075, 1.45), Motor(0.105, 0.065, 1.53)), False),
    ],
    ids=[
        "1",
        "3",
        "4",
        "6",
        "weak right",
        "weak left",
        "jumps into motion",
        "creeps at half the speed",
        "half as fast again",
    ],
)
def test_it_arrives_with_half_its_margin_to_spare(name, motors, measured):
    scenario = load_scenario(name)
    wheels = Wheels(load_platform(EXAMPLE), **(MEASURED_WHEELS if measured else {}))
    path = drive(scenario, motors, wheels, *((MEASURED_TRACKING, 0) if measured else (TRACKING, 2)))
    assert oracle.stays_within(scenario.free_space, scenario.robot, path[::3], 0.005, step=0.1)
    assert math.dist(path[-1, :2], scenario.goal[:2]) < 0.005
    assert abs(math.remainder(path[-1, 2] - scenario.goal.theta, math.tau)) < 0.05
