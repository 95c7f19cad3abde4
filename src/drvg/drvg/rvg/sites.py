"""The spatial sites of a graph, as a planner sees them when it chooses a sensing goal."""

from typing import NamedTuple

from drvg.arrays import Bools, Floats


class Sites(NamedTuple):
    """Every spatial site. Indices may change with each scan."""

    positions: Floats
    """(n, 2) in map coordinates."""
    unscanned: Bools
    scores: Floats
    """The best score among the site's reachable headings; infinite if none, or if scanned."""
