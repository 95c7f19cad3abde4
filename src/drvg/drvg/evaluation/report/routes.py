"""Small SVG pictures of routes. A scenario is drawn once, and each of its routes refers to that."""

import math

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.evaluation.drawing import GOAL, INK, START
from drvg.evaluation.report.charts import look_of
from drvg.evaluation.run import Run
from drvg.geometry.path import arc_lengths
from drvg.geometry.pose import Pose, place
from drvg.world.scenario import Scenario

SIDE = 1000
"""The longer side of a picture, in its own units, which are whole numbers."""
FOOTPRINTS = 12


class RoutePictures:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self._scenario, self._name = scenario, name
        low, high = scenario.workspace.min(axis=0), scenario.workspace.max(axis=0)
        self._corner, self._scale = np.array([low[0], high[1]]), SIDE / (high - low).max()
        self._width, self._height = np.ceil((high - low) * self._scale).astype(int)

    def backdrop(self) -> str:
        """The map, the start and the goal, for a page's `<defs>`."""
        scenario = self._scenario
        rings = shapely.get_rings(shapely.get_parts(scenario.free_space))
        free = "".join(self._line(shapely.get_coordinates(ring)) for ring in rings)
        return (
            f'<g id="{self._name}"><rect width="{self._width}" height="{self._height}" '
            f'fill="{INK}"/><path d="{free}" fill="#fff" fill-rule="evenodd" stroke="{INK}"/>'
            f'<path d="{self._body(scenario.start)}" fill="{START}"/>'
            f'<path d="{self._body(scenario.goal)}" fill="{GOAL}"/></g>'
        )

    def picture(self, run: Run) -> str:
        colour, path = look_of(run.planner)[0], run.path
        travel = arc_lengths(path)
        count = min(math.ceil(travel[-1] / (2 * self._scenario.robot.diameter)), FOOTPRINTS)
        marks = np.linspace(0, travel[-1], count + 1)[1:]
        poses = np.column_stack([np.interp(marks, travel, axis) for axis in path.T])
        bodies = "".join(self._body(Pose.of(pose)) for pose in poses)
        return (
            f'<svg viewBox="0 0 {self._width} {self._height}" role="img" stroke="{colour}">'
            f'<use href="#{self._name}" stroke="none"/>'
            f'<path d="{bodies}" fill="{colour}" fill-opacity=".2" stroke-width="3"/>'
            f'<path d="{self._line(path[:, :2])}" fill="none" stroke-width="8" '
            'stroke-linejoin="round"/></svg>'
        )

    def _body(self, pose: Pose) -> str:
        return self._line(place(self._scenario.robot.vertices, pose)) + "Z"

    def _line(self, points: Floats) -> str:
        pixels = np.rint((points - self._corner) * (self._scale, -self._scale))
        return "M" + " ".join(f"{x:.0f},{y:.0f}" for x, y in pixels.tolist())
