"""The grid that control runs on: what has been seen near the robot, in a frame that never jumps.

The newest scan is right wherever it looks, and the rest is remembered. A wall's cell also holds
where in the cell the wall lies, so distances to walls are much finer than a cell.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import polygon_segments, ring_segments, signed_distance
from drvg.jit import helper, inlined, kernel
from drvg.sensing.scan import Scan

UNKNOWN, FREE, WALL = 0, 1, 2
"""A cell above `WALL` is a wall that outlasts that many more scans which see through it."""
THIN_WALL = WALL + 4
"""Beams can miss a thin obstacle, so it takes several scans to clear."""
THIN = 3
"""A piece of wall up to this many cells long is thin."""
CELLS_PER_RADIUS, MOST_CELLS = 16, 352
"""Cells are that fine, unless a window would then have more than so many along its side."""
MEMORY = 4
"""The grid is this many windows wide."""

Cells = NDArray[np.uint8]


class Window(NamedTuple):
    """A window is the square of the grid round the robot. Its arrays are indexed by y, then x."""

    left: float
    bottom: float
    cell: float
    states: Cells
    offsets: Cells
    """For a wall's cell, the x and y of a point of the wall, in 256ths of the cell."""

    def copied(self) -> "Window":
        """Return a window whose states can be changed without changing these."""
        return self._replace(states=self.states.copy())


@inlined
def wall_point(window: Window, i: int, j: int) -> tuple[float, float]:
    """Return the point that a wall's cell holds, relative to the window's corner."""
    x, y = i + (window.offsets[j, i, 0] + 0.5) / 256, j + (window.offsets[j, i, 1] + 0.5) / 256
    return x * window.cell, y * window.cell


class LocalGrid:
    """This grid scrolls with the robot.

    Attributes:
        window: The surroundings of the last scan's pose, out to `reach`. It is a copy.
    """

    def __init__(self, robot: Footprint, reach: float) -> None:
        self._robot = robot
        self.cell = max(robot.radius / CELLS_PER_RADIUS, 2 * reach / MOST_CELLS)
        self._side = 2 * math.ceil(reach / self.cell)
        self._crossings = np.zeros((self._side, self._side), np.uint8)
        self.clear()

    def clear(self) -> None:
        side = MEMORY * self._side
        self._states = np.zeros((side, side), np.uint8)
        self._offsets = np.zeros((side, side, 2), np.uint8)
        self._corner = np.zeros(2, np.int64)
        self.is_empty = True
        self.window = self._window_at(Pose(0.0, 0.0, 0.0))[0]

    def add(self, scan: Scan, track: Floats) -> None:
        """Add a scan, and the poses that the robot has passed through since the last."""
        window, part = self._window_at(scan.pose)
        corner = np.array([window.left, window.bottom])
        edges = ring_segments((scan.points - corner) / self.cell, scan.ring_ends, scan.is_wall)
        _clear_inside(window.states, edges, self._crossings)
        # No lidar sees the ground under the robot, nor the cells that its outline cuts at first.
        free_under(
            window, self._robot, np.vstack([track, scan.pose]), self.cell if self.is_empty else 0.0
        )
        _draw_walls(window.states, window.offsets, edges)
        self._states[part], self._offsets[part] = window.states, window.offsets
        self.window, self.is_empty = window, False

    def _window_at(self, pose: Pose) -> tuple[Window, tuple[slice, slice]]:
        """Return a copy of the cells round a pose, and where they lie in the grid."""
        first = np.floor(np.array(pose[:2]) / self.cell).astype(np.int64) - self._side // 2
        room = len(self._states) - self._side
        if (first < self._corner).any() or (first > self._corner + room).any():
            shift = first - room // 2 - self._corner
            self._states, self._offsets = (
                _scrolled(a, shift) for a in (self._states, self._offsets)
            )
            self._corner += shift
        i, j = (first - self._corner).tolist()
        part, (left, bottom) = np.s_[j : j + self._side, i : i + self._side], first * self.cell
        states, offsets = self._states[part].copy(), self._offsets[part].copy()
        return Window(float(left), float(bottom), self.cell, states, offsets), part


def free_under(window: Window, robot: Footprint, poses: Floats, padding: float) -> int:
    """Free the unknown cells under the padded robot at each pose, and return their number."""
    in_cells = (poses - (window.left, window.bottom, 0.0)) / (window.cell, window.cell, 1.0)
    outline = polygon_segments(robot.vertices / window.cell)
    return _free_near(
        window.states, outline, in_cells, robot.radius / window.cell, padding / window.cell
    )


def _scrolled(cells: Cells, shift: NDArray[np.int64]) -> Cells:
    moved, side = np.zeros_like(cells), len(cells)
    i, j = shift.clip(-side, side).tolist()
    old = np.s_[max(j, 0) : side + min(j, 0), max(i, 0) : side + min(i, 0)]
    moved[max(-j, 0) : side + min(-j, 0), max(-i, 0) : side + min(-i, 0)] = cells[old]
    return moved


# From here on lengths are in cells, and the centre of the cell (i, j) is at (i + 0.5, j + 0.5).


@kernel
def _clear_inside(states: Cells, edges: Records, crossings: Cells) -> None:
    """Free each cell whose centre the edges enclose. The crossings are left all zero."""
    side = len(states)
    for edge in edges:
        low, high = min(edge.ay, edge.by), max(edge.ay, edge.by)
        for j in range(max(math.ceil(low - 0.5), 0), min(math.ceil(high - 0.5), side)):
            x = edge.ax + (edge.bx - edge.ax) * (j + 0.5 - edge.ay) / (edge.by - edge.ay)
            if x - 0.5 <= side - 1:
                crossings[j, math.ceil(max(x - 0.5, 0.0))] ^= 1
    for j in range(side):
        inside = 0
        for i in range(side):
            inside ^= crossings[j, i]
            crossings[j, i] = 0
            if inside:
                states[j, i] = states[j, i] - 1 if states[j, i] > WALL else FREE


@kernel
def _free_near(
    states: Cells, outline: Records, poses: Floats, radius: float, padding: float
) -> int:
    count, reach = 0, radius + padding
    for row in range(len(poses)):
        x, y, cos, sin = (
            poses[row, 0],
            poses[row, 1],
            math.cos(poses[row, 2]),
            math.sin(poses[row, 2]),
        )
        for j in range(max(int(y - reach), 0), min(int(y + reach) + 1, len(states))):
            for i in range(max(int(x - reach), 0), min(int(x + reach) + 1, len(states))):
                dx, dy = i + 0.5 - x, j + 0.5 - y
                if states[j, i] != FREE and dx * dx + dy * dy <= reach * reach:
                    distance = signed_distance(outline, cos * dx + sin * dy, cos * dy - sin * dx)
                    # Where the robot itself has been, a wall that lies well inside it has gone.
                    has_gone = padding == 0 and distance <= -1
                    if has_gone or (states[j, i] == UNKNOWN and distance <= padding):
                        states[j, i], count = FREE, count + 1
    return count


@kernel
def _draw_walls(states: Cells, offsets: Cells, edges: Records) -> None:
    side = len(states)
    for ends_only in range(2):  # the corners come last, because each cell keeps one point
        for row in range(len(edges)):
            edge = edges[row]
            if not edge.is_wall:
                continue
            state = THIN_WALL if _is_thin(edges, row) else WALL
            x, y = edge.ax, edge.ay
            # Only the part of an edge that can lie in the window is stepped along.
            middle = (side / 2 - x) * edge.along_x + (side / 2 - y) * edge.along_y
            first, last = max(middle - side, 0.0), min(middle + side, edge.length)
            steps = 1 if ends_only else max(math.ceil(2 * (last - first)), 1)
            for step in range(steps + 1 if last >= first else 0):
                along = first + (last - first) * step / steps
                _mark(states, offsets, x + along * edge.along_x, y + along * edge.along_y, state)


@helper
def _is_thin(edges: Records, row: int) -> bool:
    length = edges[row].length
    for way in (-1, 1):
        other = (row + way) % len(edges)
        while edges[other].is_wall and other != row and length <= THIN:
            length, other = length + edges[other].length, (other + way) % len(edges)
    return bool(length <= THIN)


@inlined
def _mark(states: Cells, offsets: Cells, x: float, y: float, state: int) -> None:
    if min(x, y) >= 0 and max(x, y) < len(states):
        i, j = int(x), int(y)
        states[j, i] = state
        offsets[j, i, 0], offsets[j, i, 1] = int(256 * (x - i)), int(256 * (y - j))
