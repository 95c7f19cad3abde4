"""Where the floor is, from markers that lie level at known heights above it."""

from collections import deque
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats
from drvg.errors import DrvgError
from drvg.micromvp.config import Workspace
from drvg.micromvp.lens import Lens
from drvg.micromvp.markers import SQUARE, MarkerKind
from drvg.micromvp.view import View, fit_squares

Sightings = dict[tuple[MarkerKind, int], Floats]
"""The corners of each marker, in pixels."""

STILL = 1.5
"""Pixels. Corners that lie farther from the newest are of a marker that has moved since."""
MOST_MISFIT = 0.012
"""In sides of a marker, as the root mean square over all corners."""
FIRST_SLOPES = ((0.0, 0.0), (0.3, 0.0), (-0.3, 0.0), (0.0, 0.3), (0.0, -0.3))
"""One marker alone fits two tilts almost equally well."""


class NoFloor(DrvgError):
    """The floor is not known yet, and the message says what is lacking."""


class Floor(NamedTuple):
    """The view, with its origin at the workspace's lower left corner, and the workspace's size."""

    view: View
    size: Floats


class FloorFinder:
    """Averages each marker's corners over the last frames, and waits until the result is steady."""

    def __init__(self, lens: Lens, workspace: Workspace) -> None:
        self._lens, self._workspace = lens, workspace
        self._frames: deque[Sightings] = deque(maxlen=workspace.lock_frames)
        self._estimates: deque[Floor] = deque(maxlen=workspace.lock_frames)

    def add(self, sightings: Sightings) -> Floor:
        """Take one more frame's markers.

        Raises:
            NoFloor: More frames are needed.
        """
        self._frames.append(sightings)
        try:
            floor = self._estimate()
        except NoFloor:
            self._estimates.clear()
            raise
        self._estimates.append(floor)
        if len(self._estimates) < self._workspace.lock_frames:
            raise NoFloor("measuring the floor")
        if not all(self._agree(floor, earlier) for earlier in self._estimates):
            raise NoFloor("the floor's estimate is not steady: spread more markers over the table")
        return floor

    def averages(self) -> Sightings:
        """Every marker of the last frames, over those in which it lay where it was last seen."""
        newest = {key: corners for frame in self._frames for key, corners in frame.items()}
        averages = {}
        for key, last in newest.items():
            seen = np.array([frame[key] for frame in self._frames if key in frame])
            averages[key] = seen[np.abs(seen - last).max(axis=(1, 2)) <= STILL].mean(axis=0)
        return averages

    def _estimate(self) -> Floor:
        if not self._frames[-1]:
            raise NoFloor("no marker is in view, and the floor is found from markers")
        view = fit_view(self._lens, self.averages())
        low, high = view.rectangle(0.0) + self._workspace.margin * np.array([[1], [-1]])
        if not (high - low > self._workspace.min_side).all():
            raise NoFloor("a side of the view is below workspace.min_side_cm, or above the horizon")
        return Floor(view.moved(-low), high - low)

    def _agree(self, a: Floor, b: Floor) -> bool:
        workspace = self._workspace
        origin_shift = a.view.position @ a.view.axes - b.view.position @ b.view.axes
        return bool(
            (np.abs(a.size - b.size) <= workspace.size_tolerance).all()
            and np.linalg.norm(origin_shift) <= workspace.origin_tolerance
            and a.view.axes[2] @ b.view.axes[2] >= np.cos(workspace.normal_tolerance)
        )


def fit_view(lens: Lens, sightings: Sightings) -> View:
    """The tilt and height at which all markers come out as squares of their true size.

    Raises:
        NoFloor: There is no such view.
    """
    rays = lens.rays(np.vstack(list(sightings.values()))).reshape(-1, 4, 3)
    sizes = np.array([[kind.size] for kind, _ in sightings])
    heights = np.array([[kind.height] for kind, _ in sightings])

    def misfits(unknowns: Floats) -> Floats:
        """In pixels, roughly, so that the noise is the same in every view."""
        corners = View.tilted(lens, *unknowns).meet(rays, heights)
        centres, sides = fit_squares(corners)
        ideal = centres[:, None] + sizes * (sides / abs(sides))[:, None] * (SQUARE @ [1, 1j])
        errors: Floats = ((corners @ [1, 1j] - ideal) * pixels_per_metre).view(np.float64).ravel()
        return errors

    apparent = abs(fit_squares(rays[..., :2] * (1, -1))[1])[:, None]
    pixels_per_metre = lens.matrix[0, 0] * apparent / sizes
    height = float(np.median(sizes / apparent + heights))
    best, least = None, MOST_MISFIT * lens.matrix[0, 0] * apparent.mean()
    for slopes in FIRST_SLOPES if len(sightings) < 3 else FIRST_SLOPES[:1]:
        unknowns = np.array([*slopes, height])
        for _ in range(20):  # Gauss-Newton
            errors = misfits(unknowns)
            nudged = [misfits(unknowns + nudge) for nudge in 1e-6 * np.eye(3)]
            slope = (np.array(nudged) - errors).T / 1e-6
            if not np.isfinite(slope).all():
                break
            step = np.linalg.lstsq(slope, -errors, rcond=None)[0]
            unknowns += step * min(1.0, 0.2 / max(np.abs(step).max(), 1e-12))
            if np.abs(step).max() < 1e-5:
                break
        if (misfit := float(np.sqrt(np.mean(misfits(unknowns) ** 2)))) < least:
            best, least = unknowns, misfit
    if best is None:
        raise NoFloor(
            "the markers do not fit one floor: check that they lie level, "
            "and check marker_size_mm, marker_height_cm and the calibration"
        )
    return View.tilted(lens, *best)


def size_beside_others(lens: Lens, sightings: Sightings, kind: MarkerKind) -> float:
    """The size of one kind of marker as a share of what it should be, by the others' floor.

    A floor fitted to all would tilt to hide the difference. It is 1 if there is no telling.
    """
    own = [corners for (each, _), corners in sightings.items() if each == kind]
    others = {key: corners for key, corners in sightings.items() if key[0] != kind}
    if own and others:
        with suppress(NoFloor):
            view = fit_view(lens, others)
            return float(np.median([view.locate(corners, kind)[1] for corners in own]))
    return 1.0
