"""`drvg bench`, with the lattice planners' heuristic blind to walls: the textbook straight line.

It takes the same arguments, and shows how much of their speed is owed to the heuristic.
"""

import sys

from drvg.cli import main
from drvg.planners.baselines.lattice import astar, dstar_lite
from drvg.planners.baselines.lattice.estimate import estimate_from


def blind_estimate(lattice, state):
    blocked = lattice.blocked.reshape(lattice.columns, lattice.rows, -1).copy()
    blocked[1:-1, 1:-1] = 0
    return estimate_from(lattice._replace(blocked=blocked.reshape(lattice.blocked.shape)), state)


if __name__ == "__main__":
    astar.estimate_from = dstar_lite.estimate_from = blind_estimate
    main(["bench", *sys.argv[1:]])
