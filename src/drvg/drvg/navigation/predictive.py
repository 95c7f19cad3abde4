"""The navigator for the predictive controller, which keeps the robot safe on any route.

So the planner is asked for the whole way to the goal, again and again while the robot drives. Only
if that fails does the robot stop to look, and drive a checked route to a sensing goal.
"""

import math

import numpy as np

from drvg.control.errors import Obstructed
from drvg.errors import DrvgError, NoPath
from drvg.geometry.pose import Pose
from drvg.navigation.commands import Ask, ClearMap, Replace
from drvg.navigation.errors import Cleared
from drvg.navigation.events import Stopped
from drvg.navigation.navigator import Navigator, State
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

SHORTEST_STEP, LONGEST_STEP = 0.25, 0.6
"""On the move the planner gets each new view, but with that many seconds between two steps."""
GETTING_CLEAR = 2.0
"""A checked route gives way to a guiding route once it has led this many robot radii."""
HELD_UP = 0.1
"""A robot that drives under this many of its radii in a second is held up."""
GOAL_DRIFT = 0.05
"""A goal that has moved by this share of its distance is planned for anew."""


class PredictiveNavigator(Navigator):
    """The map outlasts a localiser's jumps, unless it then shows no way to the goal.

    Args:
        guides: Whether the planner gives guiding routes. If not, it is asked at its sensing goals.
    """

    def __init__(
        self,
        radius: float,
        margin: float,
        *,
        guides: bool,
        scan_timeout: float,
        blocked_timeout: float,
    ) -> None:
        self._guides = guides
        super().__init__(radius, margin, max(margin, radius), scan_timeout, blocked_timeout)

    def _reset(self, goal: Pose) -> None:
        super()._reset(goal)
        self._is_guided = self._guides
        """Whether the present route is a guiding route, or the next one is to be."""
        self._is_held_up = False
        self._replacement: Route | None = None
        self._planned_at = self._guided_at = self._set_off_at = self._now

    def _for_map(self, scan: Scan) -> Scan:
        """The controller keeps clear of what moves, so that need leave no wall on the map."""
        return self._moving.removed_from(scan)

    def _plan_from_rest(self, scan: Scan) -> None:
        self._step(State.PLANNING, scan, Ask.GUIDE if self._is_guided else Ask.NEXT)

    def _while_following(self) -> None:
        waited = abs(self._now - self._planned_at) / SECOND
        if self._coverage.is_circling:
            self._stop_for(NoPath("the routes keep leading back to one place"))
        elif waited >= SHORTEST_STEP and (
            self._scans.has_moved_on()
            or (self._is_guided and waited >= LONGEST_STEP and self._scans.has_news())
        ):
            assert self.route is not None
            before, scan = self._scans.last_taken, self._scans.take()
            self._is_held_up = (
                math.dist(before.pose[:2], scan.pose[:2]) < HELD_UP * self._radius * waited
            )
            is_clear = (
                math.dist(scan.pose[:2], self.route.path[0, :2]) > GETTING_CLEAR * self._radius
            )
            ask = Ask.GUIDE if self._is_guided or (self._guides and is_clear) else Ask.NOTHING
            self._step(State.PLANNING_AHEAD, scan, ask)

    def _step(self, state: State, scan: Scan, ask: Ask) -> None:
        drift = max(GOAL_DRIFT * math.dist(scan.pose[:2], self.goal[:2]), self._margin / 2)
        if ask == Ask.GUIDE and self._is_off_goal(self.goal, drift):
            self.goal = self._newest_goal
        self._plan(state, scan, ask, scan.pose)

    def _on_planned(self, route: Route | None) -> None:
        self._planned_at = self._now
        if self.state is State.PLANNING_AHEAD:
            self._on_planned_ahead(route)
        elif route is None:
            self._is_guided = False
            self._sense()
        else:
            self._guided_at = self._set_off_at = self._now
            self._follow(route)

    def _on_planned_ahead(self, route: Route | None) -> None:
        assert self.route is not None
        if route is None and self._is_guided:
            self._drive_on_despite(NoPath("the planner finds no way to the goal"))
        elif route is None or np.array_equal(route.path, self.route.path):
            self._guided_at = self._now
            self._enter(State.FOLLOWING)
        else:
            self._guided_at, self._replacement = self._now, route
            self._commands.append(Replace(route))

    def _on_extended(self, accepted: bool) -> None:
        if accepted:
            self.route, self._routes_goal, self._is_guided = self._replacement, self.goal, True
        self._enter(State.FOLLOWING)

    def _on_failed(self, error: DrvgError) -> None:
        self._planned_at = self._now
        if self.state is State.PLANNING_AHEAD and isinstance(error, NoPath | Cleared):
            self._afresh = isinstance(error, Cleared)
            self._drive_on_despite(error)
        else:
            super()._on_failed(error)

    def _drive_on_despite(self, cause: DrvgError) -> None:
        """Keep to the old route while the robot gets on, for a gap may look wider from near."""
        has_waited = abs(self._now - self._guided_at) / SECOND > self._blocked_timeout
        if self._is_guided and isinstance(cause, NoPath) and (has_waited or self._is_held_up):
            self._stop_for(cause)
        else:
            self._enter(State.FOLLOWING)

    def _on_route_ended(self, stop: Stopped) -> None:
        if not stop.error:
            self._is_guided = self._guides
            if self.route and self.route.reaches_goal and self._jumps.jumped_at is not None:
                self._jumps.take_jump()  # the map has served since
        super()._on_route_ended(stop)

    def _on_map_cleared(self) -> None:
        self._jumps.take_jump()
        self._sense()

    def _recover(self, cause: DrvgError) -> None:
        self._afresh, was_guided, self._is_guided = True, self._is_guided, self._guides
        if isinstance(cause, Cleared):
            self._sense()
        elif self._coverage.is_circling or not isinstance(cause, NoPath | Obstructed):
            self._finish(cause)
        elif isinstance(cause, NoPath) and self._jumps.jumped_at is not None:
            self._enter(State.CLEARING, ClearMap())  # walls from before the jump may be in the way
        else:
            if isinstance(cause, Obstructed):
                self._is_guided &= not was_guided  # a checked route may get the robot out
                self.recoveries.add_wait(abs(self._now - self._set_off_at) / SECOND)
            self._retry(cause)
