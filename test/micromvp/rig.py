"""Perception under the virtual table's camera, in one process."""

import math
from dataclasses import replace
from itertools import count
from pathlib import Path

import cv2
import numpy as np
import shapely

from drvg.geometry.pose import Pose, place
from drvg.micromvp.config import load_platform
from drvg.micromvp.perception import NoPose, Perception
from drvg.micromvp.table import Options
from drvg.micromvp.virtual.layout import FPS, Layout
from drvg.micromvp.virtual.render import Renderer
from drvg.world.scenario import Scenario

EXAMPLE = Path(__file__).parents[2] / "config" / "micromvp" / "table.yaml"
CAR = [[-0.045, -0.021], [0.003, -0.021], [0.003, 0.021], [-0.045, 0.021]]
TABLE = shapely.box(0, 0, 0.9, 0.5)


def through_jpeg(image):
    return cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 85])[1], 1)


def random_pose(random, body, room):
    while True:
        pose = Pose(*random.uniform((0, 0, -math.pi), (0.9, 0.5, math.pi)).tolist())
        if room.covers(shapely.Polygon(place(np.array(body), pose))):
            return pose


def random_table(random, blocks):
    """Bars of 4 x 12 cm, anywhere."""
    bar, room, bars = [[-0.06, -0.02], [0.06, -0.02], [0.06, 0.02], [-0.06, 0.02]], TABLE, []
    for _ in range(blocks):
        bars.append(place(np.array(bar), random_pose(random, bar, room)))
        room -= shapely.Polygon(bars[-1]).buffer(0.02)
    start = random_pose(random, CAR, room)
    workspace = shapely.get_coordinates(TABLE)
    return Scenario(robot=CAR, workspace=workspace, obstacles=bars, start=start, goal=start)


class Rig:
    """Its `blocks` stand on the table, and the car's pose is given for each image."""

    def __init__(
        self, scenario, folder, *, camera=(), film=(), lock_frames=5, edit=None, **options
    ):
        self.scenario, self.layout = scenario, Layout(scenario, *camera)
        platform = load_platform(self.layout.write_files(folder))
        platform = replace(platform, workspace=replace(platform.workspace, lock_frames=lock_frames))
        self.platform = edit(platform) if edit else platform
        self.blocks = list(self.layout.blocks)
        self._film, self._seeds = film, count()
        self.rearrange(self.blocks)
        self.warnings, self.time = [], 0.0
        options = Options(**{"origin": self.layout.origin, "bounds": scenario.workspace} | options)
        lens = self.layout.view.lens
        self.perception = Perception(self.platform, lens, options, self.warnings.append)

    def rearrange(self, blocks):
        self._renderer = Renderer(self.layout.view, blocks, *self._film, seed=next(self._seeds))

    def image(self, pose=None, **car):
        solid = self.layout.car(pose or self.scenario.start, **car)
        return through_jpeg(self._renderer.render([solid]))

    def show(self, image, seconds=1 / FPS):
        self.time += seconds
        return self.perception.process(image, self.time)

    def watch(self, seconds, pose=None):
        """The last pose of that long, at few images a second."""
        return [self.show(self.image(pose), 0.2) for _ in range(round(seconds / 0.2))][-1]

    def lock(self):
        for _ in range(3 * self.platform.workspace.lock_frames):
            try:
                self.show(self.image())
                return self
            except NoPose as error:
                cause = error
        raise cause

    @property
    def free_space(self):
        return self.perception.table.free_space

    def errors(self, random, poses):
        """Millimetres and degrees, for the car set down anywhere. A lost pose is all wrong."""
        for _ in range(poses):
            truth = random_pose(random, CAR, self.scenario.free_space)
            try:
                pose = self.show(self.image(truth), 1.0)
            except NoPose:
                yield math.inf, math.inf
                continue
            turn = math.remainder(pose.theta - truth.theta, math.tau)
            yield 1e3 * math.dist(pose[:2], truth[:2]), abs(math.degrees(turn))
