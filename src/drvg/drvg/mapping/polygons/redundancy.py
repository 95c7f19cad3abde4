"""Finds the scans that show nothing that earlier ones do not."""

import numpy as np

from drvg.arrays import Floats, Records
from drvg.mapping.free_space import FreeSpace, FreeSpaceBuilder

INSET = 1000
"""A scan is sampled this many tolerances inside its edges."""


def informative_scans(observed: FreeSpace) -> list[int]:
    """Return the newest scan, and each other scan that was the first to show some floor.

    That is judged by samples. A scan that is dropped in error costs only another scan.
    """
    tolerance = observed.tolerance
    so_far, kept = FreeSpaceBuilder(tolerance), []
    for scan in range(len(observed.scans)):
        boundary = observed.boundary(scan)
        samples = _just_inside(boundary, INSET * tolerance)
        # By a sliver of a corner, a sample may lie outside its own scan.
        is_new = (
            not so_far.free_space.contains(point) and observed.contains(point) for point in samples
        )
        if scan == len(observed.scans) - 1 or any(is_new):
            so_far.add(boundary)
            kept.append(scan)
    return kept


def _just_inside(boundary: Records, inset: float) -> Floats:
    x = (boundary["ax"] + boundary["bx"]) / 2 - inset * boundary["along_y"]
    y = (boundary["ay"] + boundary["by"]) / 2 + inset * boundary["along_x"]
    return np.column_stack([x, y])
