"""The spatial sites of a graph, as a planner sees them when it chooses a sensing goal."""

from typing import NamedTuple

from drvg.arrays import Bools, Floats


class Sites(NamedTuple):
    """These are all the spatial sites of a graph. Their indices may change with each scan."""

    positions: Floats
    """They are an (n, 2) array in map coordinates."""
    unscanned: Bools
    scores: Floats
    """Each is the best score of a site's reachable headings, or infinite if none or if scanned."""
