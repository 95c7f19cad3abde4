"""Which scans show nothing that earlier ones do not."""

import numpy as np

from drvg.arrays import Floats, Records
from drvg.mapping.free_space import KnownSpace

INSET = 1000
"""How far inside its edges a scan is sampled, in tolerances."""


def telling_scans(known: KnownSpace) -> list[int]:
    """The newest scan, and each other that shows some floor first.

    That is judged by samples. A scan dropped in error costs another look, and nothing else.
    """
    tolerance = known.views.tolerance
    so_far, telling = KnownSpace(tolerance), []
    for scan in range(len(known)):
        boundary = known.boundary(scan)
        samples = _just_inside(boundary, INSET * tolerance)
        # By a sliver of a corner, a sample may lie outside its own scan.
        is_new = (not so_far.holds(point) and known.holds(point) for point in samples)
        if scan == len(known) - 1 or any(is_new):
            so_far.add(boundary)
            telling.append(scan)
    return telling


def _just_inside(boundary: Records, inset: float) -> Floats:
    x = (boundary["ax"] + boundary["bx"]) / 2 - inset * boundary["along_y"]
    y = (boundary["ay"] + boundary["by"]) / 2 + inset * boundary["along_x"]
    return np.column_stack([x, y])
