"""The ways out of a stall, which take turns: a departure, and driving the route's own poses."""

import math

from drvg.control.dynamics import TwistLimits
from drvg.control.predictive.departure import Departure, DepartureSearch
from drvg.control.predictive.guidance import Leg
from drvg.control.predictive.local_view import LocalView
from drvg.control.predictive.manoeuvre import Manoeuvre
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist
from drvg.mapping.local_grid import Window

EXACT_TRAVEL = 2.0
"""After a stall the robot drives the route's own poses for this many of its radii."""
SETTING_OFF = 3.0
"""A robot that has driven this many radii has a track to back along, and may not creep blind."""
CLOSE = 3.0
"""A pose within this many robot radii is close."""
MOST_BLIND_DEPARTURES = 4
"""This many blind departures may follow one another directly."""
MOST_DEPARTURES = 8
"""A robot that needs more departures than this, all close to the first, is getting nowhere."""


class StallRecovery:
    """This holds what is being done about the stalls on one route. Poses are in `odom`.

    Attributes:
        stalls: How many there have been since a departure last succeeded.
        needed_creep: How far the robot would have to creep to set off, if it may not; else 0.
    """

    def __init__(self, radius: float, view: LocalView, search: DepartureSearch) -> None:
        self._radius, self._view, self._search = radius, view, search
        self.stalls = 0
        self.needed_creep = 0.0
        self._departure: Departure | None = None
        self._manoeuvre: Manoeuvre | None = None
        """This drives the departure, whose ground is still needed for a while after that."""
        self._departed_from: list[Pose] = []
        """These are where the last departures began, all close to the first."""
        self._has_waited = False
        self._exact_until = -math.inf
        self._opened: tuple[Window, Window, int] | None = None
        """This is the last window, its copy with a blind departure's cells freed, and how many."""

    @property
    def is_departing(self) -> bool:
        return self._manoeuvre is not None

    @property
    def is_futile(self) -> bool:
        return len(self._departed_from) > MOST_DEPARTURES

    @property
    def is_blind(self) -> bool:
        """Whether a departure still needs ground that has not been seen."""
        return bool(self._departure and self._opened and self._opened[2])

    @property
    def is_exact(self) -> bool:
        """Whether the robot is to drive the route's own poses."""
        return self._view.travel < self._exact_until

    def keep_to_route(self, distance: float) -> None:
        """Have the robot drive the route's own poses for at least a distance."""
        self._exact_until = max(self._exact_until, self._view.travel + distance)

    def window(self) -> Window:
        """Return the ground that the robot may drive on."""
        window = self._view.grid.window
        if not (self._departure and self._departure.blind_reach):
            return window
        if self._opened is None or self._opened[0] is not window:
            copy = window.copied()
            self._opened = window, copy, self._departure.open_up(copy)
        return self._opened[1]

    def twist(self, pose: Pose, limits: TwistLimits) -> Twist | None:
        """Return the twist of the departure that is being driven, if one is."""
        if departure := self._departure:
            if self._manoeuvre and (twist := self._manoeuvre.twist(pose, limits)):
                return twist
            self._manoeuvre = None
            if departure.is_left(pose):
                self._departure, self.stalls = None, 0
        return None

    def recover(self, pose: Pose, leg: Leg, way_on: float) -> Departure | None:
        """Begin the next way out, and return it if it is a departure towards that heading."""
        last, self._departure, self._manoeuvre, self._opened = self._departure, None, None, None
        self.stalls += 1
        # A blind departure may have shown the wall that has stopped it.
        has_seen_more = last and last.blind_reach and self.stalls <= MOST_BLIND_DEPARTURES
        # Given only room to turn, the robot would back into its blind sector again for a pose that
        # is close. So it must then turn, and look, as it must if room has not helped before.
        is_close = leg.ends_at_pose and math.dist(pose[:2], leg.path[-1, :2]) < CLOSE * self._radius
        must_turn = is_close or bool(self._departed_from)
        if (self.stalls % 2 or has_seen_more) and (found := self._find(pose, way_on)):
            if found.blind_reach and not self._has_waited:
                # What blocks the way may be a person, who shows as such only after a few scans.
                self._has_waited, self.stalls = True, self.stalls - 1
                return None
            manoeuvre = Manoeuvre(found, must_turn=must_turn)
            if found.blind_reach or not manoeuvre.is_trivial:
                self._departure, self._manoeuvre = found, manoeuvre
                places = [*self._departed_from, pose]
                has_got_on = math.dist(places[0][:2], pose[:2]) > CLOSE * self._radius
                self._departed_from = [pose] if has_got_on else places
                return found
        distance = -math.inf if self.is_exact else EXACT_TRAVEL * self._radius
        self._exact_until = self._view.travel + distance
        return None

    def _find(self, pose: Pose, way_on: float) -> Departure | None:
        view = self._view
        is_setting_off = view.travel_on_grid < SETTING_OFF * self._radius
        creep_origin = (view.creep_origin or pose) if is_setting_off else None
        if (found := self._search.find(view.grid.window, pose, way_on, creep_origin)) is None:
            return None
        if found.blind_reach > self._search.blind_limit:
            self.needed_creep = found.blind_reach
            return None
        if found.blind_reach:
            view.creep_origin = creep_origin
        return found
