"""Finds the obstacles that move in a lidar's sweeps, and estimates their velocities.

A cluster of returns counts as moving if it lies where an earlier sweep saw through, or beside a
place that has been vacated since. A cluster's centre alone would not do, because it also shifts
when more of a standing object comes into view. Points are complex numbers in a frame that does
not jump, and lengths are metres.
"""

import cmath
import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Bools, Floats
from drvg.geometry.pose import Pose
from drvg.mapping.moving import MovingObstacles
from drvg.sensing.lidar import COARSEST_STEP, Beams, Mount
from drvg.stamps import SECOND

Points = NDArray[np.complex128]

REACH = 12.0
"""Nothing farther is tracked."""
CLUSTER_GAP, LARGEST = 0.18, 1.1
"""Returns this close belong together, and a cluster wider than that is part of the building."""
BASELINE = 0.5
"""A sweep is compared with one that is about this many seconds older."""
SEEN_THROUGH = 0.12
"""A beam has seen through a place if it went this much farther."""
SIDEWAYS = np.array([-0.07, 0.0, 0.07])
"""So must the beams this far beside it, because odometry misplaces a wall that they graze."""
GATE = 0.5
"""A cluster continues a track if it lies this close to where that was expected."""
POSITION_ERROR, MANOEUVRE, TOP_SPEED = 0.04, 0.4, 1.5
"""The Kalman filter's deviations: of a measured centre, of the change in velocity over a second,
and of a new track's velocity."""
EVIDENCE, LEAST_TRAVEL = 3, 0.2
"""A track is reported once that many sweeps have shown it move, and it has come this far."""
COASTING = 1.0
"""A reported track is predicted for this many seconds after it was last seen."""
PATIENCE = 8.0
"""An obstacle that has stood still for this many seconds counts as a wall again."""


class _View(NamedTuple):
    """A view is one sweep, placed."""

    stamp: int
    eye: complex
    heading: float
    beams: Beams

    def sees_through(self, points: Points) -> Bools:
        """Return which points the beams went well beyond, both there and to either side."""
        offsets, (bearings, lengths, _) = points - self.eye, self.beams
        distances = np.abs(offsets)
        angles = np.angle(offsets) - self.heading + SIDEWAYS[:, None] / (distances + 1e-9)
        after = np.searchsorted(bearings, angles % math.tau) % len(bearings)
        is_covered = (bearings[after] - bearings[after - 1]) % math.tau < COARSEST_STEP
        is_passed = np.minimum(lengths[after], lengths[after - 1]) > distances + SEEN_THROUGH
        return np.asarray((is_covered & is_passed).all(axis=0))


class _Clusters(NamedTuple):
    centres: Points
    radii: Floats
    points: Points
    owners: NDArray[np.intp]
    """For each point, the index of its cluster."""

    def mostly(self, is_so: Bools) -> Bools:
        """Return for which clusters a fact holds of a good share of their points."""
        count = len(self.centres)
        shares = np.bincount(self.owners, is_so, count) / np.bincount(self.owners, None, count)
        return np.asarray(shares > 0.2)


@dataclass
class _Track:
    """A track is a Kalman filter of constant velocity. Both axes share one covariance."""

    position: complex
    radius: float
    origin: complex
    velocity: complex = 0j
    covariance: tuple[float, float, float] = (POSITION_ERROR**2, 0.0, TOP_SPEED**2)
    evidence: int = 1
    is_reported: bool = False
    unseen_for: float = 0.0
    still_for: float = 0.0

    def predict(self, seconds: float) -> None:
        pp, pv, vv = self.covariance
        noise = MANOEUVRE**2 * seconds
        self.covariance = (
            pp + seconds * (2 * pv + seconds * (vv + noise / 3)),
            pv + seconds * (vv + noise / 2),
            vv + noise,
        )
        self.position += seconds * self.velocity
        self.unseen_for += seconds
        self.still_for += seconds

    def correct(self, centre: complex, radius: float, has_moved: bool) -> None:
        pp, pv, vv = self.covariance
        spread, surprise = pp + POSITION_ERROR**2, centre - self.position
        self.position += pp / spread * surprise
        self.velocity += pv / spread * surprise
        self.covariance = pp - pp * pp / spread, pv - pp * pv / spread, vv - pv * pv / spread
        # A cluster that is partly hidden looks small, so the radius shrinks only slowly.
        self.radius += (0.5 if radius > self.radius else 0.05) * (radius - self.radius)
        self.unseen_for = 0.0
        if has_moved:
            self.evidence, self.still_for = self.evidence + 1, 0.0
            has_travelled = abs(self.position - self.origin) > LEAST_TRAVEL
            self.is_reported |= has_travelled and self.evidence >= EVIDENCE

    def is_alive(self) -> bool:
        if self.is_reported:
            return self.unseen_for <= COASTING and self.still_for <= PATIENCE
        return self.still_for <= BASELINE


class ObstacleTracker:
    """Give it every sweep of one lidar, in order."""

    def __init__(self) -> None:
        self._history: deque[tuple[_View, _Clusters]] = deque()
        self._tracks: list[_Track] = []

    def update(self, beams: Beams, mount: Mount, pose: Pose, stamp: int) -> MovingObstacles:
        """Return the moving obstacles, in the frame of the robot's pose."""
        eye = complex(*pose[:2]) + complex(mount.x, mount.y) * cmath.rect(1, pose.theta)
        view = _View(stamp, eye, pose.theta, beams)
        clusters, history = _clusters(view), self._history
        seconds = (stamp - history[-1][0].stamp) / SECOND if history else math.inf
        if not 0 <= seconds <= COASTING:
            history.clear()
            self._tracks.clear()
        history.append((view, clusters))
        while len(history) > 2 and stamp - history[1][0].stamp >= BASELINE * SECOND:
            history.popleft()
        for track in self._tracks:
            track.predict(seconds)
        self._associate(clusters, _have_moved(view, clusters, *history[0]))
        self._tracks = [track for track in self._tracks if track.is_alive()]
        reported = [track for track in self._tracks if track.is_reported]
        positions = _rows([track.position for track in reported])
        velocities = _rows([track.velocity for track in reported])
        return MovingObstacles(positions, velocities, np.array([t.radius for t in reported]), stamp)

    def _associate(self, clusters: _Clusters, have_moved: Bools) -> None:
        """Pair tracks and clusters, nearest first. A moving cluster left over starts a track."""
        expected = np.array([track.position for track in self._tracks], np.complex128)
        gaps = np.abs(expected[:, None] - clusters.centres)
        # A track in motion must not stay behind on a post that it has passed.
        gaps[:, ~have_moved] *= 2
        is_new = have_moved.copy()
        while gaps.size and gaps.min() < GATE:
            track, row = divmod(int(gaps.argmin()), gaps.shape[1])
            centre, radius = complex(clusters.centres[row]), float(clusters.radii[row])
            self._tracks[track].correct(centre, radius, bool(have_moved[row]))
            gaps[track], gaps[:, row], is_new[row] = math.inf, math.inf, False
        for centre, radius in zip(
            clusters.centres[is_new].tolist(), clusters.radii[is_new].tolist(), strict=True
        ):
            self._tracks.append(_Track(centre, radius, centre))


def _clusters(view: _View) -> _Clusters:
    """Return the compact clusters of a view's returns, each as a disc."""
    bearings, lengths, hits = view.beams
    is_used = hits & (lengths < REACH)
    points = view.eye + lengths[is_used] * np.exp(1j * (bearings[is_used] + view.heading))
    begins = np.abs(points - np.roll(points, 1)) > CLUSTER_GAP
    if not begins.any():
        return _Clusters(points[:0], np.empty(0), points[:0], np.empty(0, np.intp))
    shift = -int(begins.argmax())  # a cluster may lie across the bearing 0
    points, begins = np.roll(points, shift), np.roll(begins, shift)
    firsts, owners = np.flatnonzero(begins), begins.cumsum() - 1
    counts = np.diff(firsts, append=len(points))
    means = np.add.reduceat(points, firsts) / counts
    radii = np.maximum.reduceat(np.abs(points - means[owners]), firsts)
    is_kept = (counts >= 3) & (radii <= LARGEST / 2)
    means, radii, is_member = means[is_kept], 0.9 * radii[is_kept], is_kept[owners]
    # The returns from a disc lie in front of its centre, by a quarter pi of its radius on average.
    centres = means + math.pi / 4 * radii * np.exp(1j * np.angle(means - view.eye))
    return _Clusters(centres, radii, points[is_member], (is_kept.cumsum() - 1)[owners[is_member]])


def _have_moved(view: _View, clusters: _Clusters, old_view: _View, old: _Clusters) -> Bools:
    have_appeared = clusters.mostly(old_view.sees_through(clusters.points))
    vacated = old.centres[old.mostly(view.sees_through(old.points))]
    if not len(vacated) or not len(clusters.centres):
        return have_appeared
    # An obstacle that moves straight away stays in its own old shadow.
    gaps = np.abs(vacated[:, None] - clusters.centres)
    have_appeared[gaps.argmin(axis=1)[gaps.min(axis=1) < 2 * GATE]] = True
    return have_appeared


def _rows(points: list[complex]) -> Floats:
    return np.array(points, np.complex128).view(np.float64).reshape(-1, 2)
