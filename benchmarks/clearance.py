"""What the benchmarks judge paths by."""

import math
from itertools import pairwise

import numpy as np
import shapely

from drvg.geometry.pose import Pose, place


def bodies_along(robot, path, step):
    """The robot at poses between which none of its points moves more than a step."""
    bodies = []
    for a, b in pairwise(path):
        motion = math.dist(a[:2], b[:2]) + robot.radius * abs(b[2] - a[2])
        poses = np.linspace(a, b, math.ceil(motion / step) + 2)
        bodies += [place(robot.vertices, Pose.of(pose)) for pose in poses]
    return shapely.polygons(bodies)
