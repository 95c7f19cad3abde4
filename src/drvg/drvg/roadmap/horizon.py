"""Execution horizons say how much of a partly seen path to drive before the next scan."""

from collections.abc import Callable

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.path import ahead_and_left, cut_at
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot

Horizon = Callable[[Floats, float, MapSnapshot], Floats]
"""A horizon takes a path's seen part, its length and the map, and returns the part to drive."""

SHORT_PATH = 3.0
"""A seen path of up to this many robot radii is driven whole."""
BACK_OFF = np.linspace(1.0, 0.3, 8)
"""A stop with room to turn is looked for at these fractions of the horizon."""


def whole(path: Floats, length: float, snapshot: MapSnapshot) -> Floats:
    """Return all that is seen."""
    return path


def halfway(radius: float) -> Horizon:
    """Stop halfway, because the scan from there often shows that the rest leads nowhere."""
    return lambda path, length, _: cut_at(path, _half(length, radius))


def halfway_with_room_to_turn(radius: float, circle: Records) -> Horizon:
    """Stop halfway, or somewhat sooner if the turning circle is seen to be free there."""

    def cut(path: Floats, length: float, snapshot: MapSnapshot) -> Floats:
        checker, half = CollisionChecker(circle, snapshot), _half(length, radius)
        for share in BACK_OFF:
            part = cut_at(path, share * half)
            position = part[-1] * (1, 1, 0)
            if checker.is_seen(position, position):
                return part
        return cut_at(path, 0.9 * half)

    return cut


def in_whole_chords(horizon: Horizon) -> Horizon:
    """Never stop within the chord of an arc, for a part of one would slide sideways."""

    def cut(path: Floats, length: float, snapshot: MapSnapshot) -> Floats:
        part = horizon(path, length, snapshot)
        slip = abs(ahead_and_left(part[-2], part[-1])[1]) if len(part) > 1 else 0.0
        return part[:-1] if slip > snapshot.free_space.tolerance else part

    return cut


def _half(length: float, radius: float) -> float:
    return min(length, max(SHORT_PATH * radius, length / 2))
