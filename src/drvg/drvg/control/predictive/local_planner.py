"""Sets up the optimisation of each step: the horizon, the obstacles and the target."""

import math

import numpy as np

from drvg.control.dynamics import BaseState, Response, TwistLimits
from drvg.control.predictive.body import make_body
from drvg.control.predictive.cost_to_go import EXACT_NODES, CostToGo, cost_and_direction
from drvg.control.predictive.guidance import Leg, arrival_direction
from drvg.control.predictive.optimizer import Optimizer
from drvg.control.predictive.rollout import Problem, Target
from drvg.control.predictive.track import make_track
from drvg.control.safety import Surroundings
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import arc_lengths, cut_at
from drvg.geometry.pose import Pose
from drvg.mapping.local_grid import Window
from drvg.mapping.nearest_walls import NearestWalls

SHORTEST_HORIZON, LONGEST_HORIZON = 2.5, 8.0
TURN_ON_THE_WAY = 1.5
"""A base that moves sideways turns to its last heading from this many robot radii away."""
NARROW = 0.15
"""A place is narrow if the body has under this many radii to spare on a side, beyond the margin."""
REFRESH = 0.09
"""The navigation function takes a new scan in at most this often, in seconds."""


def horizon(radius: float, limits: TwistLimits) -> float:
    """Return the seconds to plan ahead: enough to brake three times over, or to pass a door."""
    braking, passing = limits.forward / limits.acceleration, radius / limits.forward
    wanted = max(3 * braking, 3 * passing, 2 / limits.turn, SHORTEST_HORIZON)
    return min(wanted, max(LONGEST_HORIZON, 2 * braking))


def preferred_clearance(radius: float, margin: float, limits: TwistLimits) -> float:
    """Return the clearance beyond the margin that the robot keeps where there is room."""
    return max(radius / 2 + 0.1 * limits.forward, margin)


class LocalPlanner:
    """This improves the optimizer's plan for a leg, in the odometry frame.

    Attributes:
        look_ahead: How far along the route a leg should reach.
    """

    def __init__(
        self, robot: Footprint, margin: float, limits: TwistLimits, window: Window
    ) -> None:
        seconds = horizon(robot.radius, limits)
        preferred = preferred_clearance(robot.radius, margin, limits)
        self.optimizer = Optimizer(seconds)
        self.look_ahead = seconds * limits.forward + robot.radius
        self._margin, self._body = margin, make_body(robot, margin + preferred)
        self._walls, self._cost_to_go = (
            NearestWalls(len(window.states)),
            CostToGo(robot, margin, preferred, window),
        )
        self._narrow = self._cost_to_go.widths.inscribed + margin + NARROW * robot.radius
        self._window, self._nearest = window, self._walls.of(window)
        self._source: tuple[float, float] | None = None
        """This is where the navigation function leads, or None if it is out of date."""
        self._age = self._turn_within = 0.0

    def improve(
        self,
        leg: Leg,
        turn_within: float,
        base: tuple[BaseState, Response],
        limits: TwistLimits,
        surroundings: Surroundings,
        seconds: float,
    ) -> None:
        """Improve the plan, some seconds after the last time. See `Target` for `turn_within`."""
        (state, response), moving = base, surroundings.moving
        self._age, is_new_leg = self._age + seconds, not (self._source or leg.is_tracked)
        if surroundings.window is not self._window and (self._age >= REFRESH or is_new_leg):
            self._window, self._age, self._source = surroundings.window, 0.0, None
            self._nearest = self._walls.of(self._window)
        window = self._window
        corner = np.array([window.left, window.bottom])
        start = state._replace(x=state.x - window.left, y=state.y - window.bottom)
        x, y = (leg.path[-1, :2] - corner).tolist()
        spacing = self._cost_to_go.field.spacing
        if leg.is_tracked:
            self._source = None
        elif not self._source or (leg.ends_at_pose and math.dist(self._source, (x, y)) > spacing):
            self._cost_to_go.update(self._nearest, leg.path[:, :2] - corner, (start.x, start.y))
            self._source = x, y
        self._turn_within = turn_within
        if limits.sideways:
            turn_within = math.inf if leg.is_tracked else TURN_ON_THE_WAY * self._body.radius
        target = Target(
            x,
            y,
            heading=float(leg.path[-1, 2]),
            has_heading=float(leg.ends_at_pose),
            arrival=float(leg.path[-1, 2]) if leg.is_tracked else arrival_direction(leg.path),
            turn_within=turn_within,
            straight_within=math.inf
            if leg.is_tracked
            else leg.ends_at_pose * (EXACT_NODES - 1) * spacing,
            is_direct=leg.is_tracked,
        )
        track = (leg.path if leg.is_tracked else leg.path[-1:]) - np.append(corner, 0.0)
        discs = np.column_stack([moving.positions - corner, moving.velocities, moving.radii])
        self.optimizer.improve(
            Problem(
                start,
                response,
                limits,
                self.optimizer.plan.step,
                target,
                self._cost_to_go.field,
                make_track(track, self._body.radius, limits),
                self._body,
                self._margin,
                window,
                self._nearest,
                discs,
            )
        )

    def narrows_within(self, leg: Leg, distance: float) -> float | None:
        """Return how far along a leg the last narrow place within a distance lies, if any does."""
        window, lengths = self._window, arc_lengths(leg.path)
        marks = np.arange(0.0, min(distance, lengths[-1]), window.cell)
        x, y = (np.interp(marks, lengths, leg.path[:, axis] - window[axis]) for axis in (0, 1))
        i, j = (
            np.clip(each / window.cell, 0, len(self._nearest) - 1).astype(int) for each in (x, y)
        )
        is_narrow = np.hypot(self._nearest[j, i, 0] - x, self._nearest[j, i, 1] - y) < self._narrow
        return float(marks[is_narrow][-1]) if is_narrow.any() else None

    def forget_leg(self) -> None:
        """Have the next step work the navigation function out anew."""
        self._source = None

    def way_on(self, leg: Leg, pose: Pose) -> float:
        """Return the heading that the robot should turn to, for the leg of the last step."""
        part = cut_at(leg.path, self._body.radius) if leg.is_tracked else leg.path
        x, y, heading = part[-1].tolist()
        if leg.ends_at_pose and math.dist(pose[:2], (x, y)) < 2 * self._turn_within:
            return float(heading)
        if (
            leg.is_tracked
            or math.dist(pose[:2], (x, y)) < EXACT_NODES * self._cost_to_go.field.spacing
        ):
            return math.atan2(y - pose.y, x - pose.x)
        window = self._window
        _, dx, dy = cost_and_direction(
            self._cost_to_go.field, pose.x - window.left, pose.y - window.bottom
        )
        return math.atan2(dy, dx)
