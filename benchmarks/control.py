"""The time that each control step takes, in process, for a cart among pillars and walkers.

A step is all that the controller does for one pose: taking the pose and any new scan in, and
choosing the twist. It exits 1 unless every drive arrives untouched.
"""

import argparse
import sys
import time

import numpy as np

import drvg
from drvg.control.factory import ControlOptions
from drvg.control.limits import Limits
from drvg.control.rehearsal import load_controller
from drvg.kinematics.factory import make_motion_model
from drvg.planners.factory import load_for_live_scans
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import DRIVES, PREDICTIVE
from drvg.simulation.closed_loop import ClosedLoop
from drvg.simulation.imperfect import ordinary
from drvg.simulation.robot import SimulatedLidarPerception, SimulatedRobot
from drvg.simulation.walkers import Walker
from drvg.world.generate import generate_scenario

CART = [[-0.6, -0.3], [0.6, -0.3], [0.6, 0.3], [-0.6, 0.3]]
LIMITS = Limits(margin=0.04, max_linear_speed=1.0, max_linear_acceleration=0.8)
MOST_STEPS = 4000


class Stopwatch:
    """Stands in for a controller, and adds up the time of its calls."""

    def __init__(self, controller):
        self._controller, self.seconds = controller, 0.0

    def __getattr__(self, name):
        member = getattr(self._controller, name)

        def timed(*arguments):
            began = time.perf_counter()
            try:
                return member(*arguments)
            finally:
                self.seconds += time.perf_counter() - began

        return timed if callable(member) else member


def drive(seed, drive, walkers):
    """Return the seconds of each step, or None if the drive has failed."""
    scenario = generate_scenario(seed, size=20, obstacles=25, obstacle_size=1.5, robot=CART)
    settings, rng = (
        drvg.Settings(
            margin=LIMITS.margin, drive=drive, minimum_turning_radius=float(drive == "ackermann")
        ),
        np.random.default_rng(seed),
    )
    people = [
        Walker(
            (x - 4, -x - 4), (x + 4, 4 - x), rng.uniform(0.6, 1.3), head_start=rng.uniform(0, 20)
        )
        for x in rng.uniform(-5, 5, walkers)
    ]
    lidar = SimulatedLidar(scenario.free_space, Mount(), seed=seed)
    perception = SimulatedLidarPerception(lidar, LidarPerception(scenario.robot, reach=8.0))
    flaws, model = ordinary(scenario.robot.radius), make_motion_model(settings)
    robot = SimulatedRobot(scenario, model, perception, flaws=flaws, walkers=people, seed=seed)
    loop = ClosedLoop(robot, settings, ControlOptions(limits=LIMITS))
    loop.controller = watch = Stopwatch(loop.controller)
    loop.send(scenario.goal)
    totals = [0.0]
    while not loop.finish and len(totals) < MOST_STEPS:
        loop.step()
        totals.append(watch.seconds)
    has_arrived = loop.finish and not loop.finish.error and not robot.has_touched
    return np.diff(totals) if has_arrived else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", type=int, default=5)
    maps, failures = parser.parse_args().maps, 0
    load_for_live_scans(drvg.Settings(drive="differential"))
    load_controller(PREDICTIVE)
    for name in DRIVES:
        for walkers in (0, 6):
            drives = [drive(seed, name, walkers) for seed in range(maps)]
            arrived = [steps for steps in drives if steps is not None]
            failures += maps - len(arrived)
            median, high, most = 1000 * np.percentile(np.concatenate(arrived), [50, 99, 100])
            print(
                f"{name}, {walkers} walkers: {len(arrived)} of {maps} arrive. Steps take "
                f"{median:.1f} ms at the median, 99% under {high:.1f} ms, and at most {most:.0f} ms"
            )
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
