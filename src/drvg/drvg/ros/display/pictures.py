"""Draws each marker topic. Every message replaces all of the one before."""

import math

import numpy as np
import shapely
from visualization_msgs.msg import MarkerArray

from drvg.arrays import Floats
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import region_rings, ring_segments, segment_ends
from drvg.planners.quadtree import Leaves
from drvg.ros.display.pen import Pen, Style, sides
from drvg.sensing.scan import Scan

MOST_READ = 20_000
"""At most this many edges of a roadmap are read for drawing."""
MOST_LINES = 1500
MOST_LEAVES = 300

SERVED = Style("served", (1.0, 0.75, 0.1, 0.3), 0.01)
LEAVES = Style("leaves", (0.7, 0.5, 0.0, 0.8), 0.02, 0.04)
WORLD = Style("true walls", (0.2, 0.2, 0.2, 0.5), 0.03, 0.05)
EDGES = Style("edges", (0.2, 0.45, 0.85, 0.5), 0.04, 0.035)
EDGE_OF_VIEW = Style("edge of view", (0.0, 0.7, 0.7, 0.8), 0.05, 0.04)
WALLS = Style("walls", (0.85, 0.1, 0.1, 1.0), 0.06, 0.08)
GOAL = Style("goal", (0.0, 0.6, 0.2, 1.0), 0.07, 0.08)
SENSING_GOAL = Style("sensing goal", (1.0, 0.45, 0.0, 1.0), 0.08, 0.08)


def roadmap(pen: Pen, edges: Floats) -> MarkerArray:
    """Layers repeat each edge with small shifts, so one stands for all that join the same cells.

    Each line is a true edge, and none is made up by rounding.
    """
    # One number for a cell, and one for a pair. Where two collide, a line is left out.
    cells = np.floor(edges / (pen.radius / 2)).astype(np.int64) @ (1 << 15, 1)
    is_translation = cells[:, 0] != cells[:, 1]
    pairs = np.sort(cells[is_translation], axis=1) @ (1 << 30, 1)
    rows = np.unique(pairs, return_index=True)[1]
    rows = rows[:: math.ceil(len(rows) / MOST_LINES) or 1]
    return MarkerArray(markers=[pen.lines(EDGES, edges[is_translation][rows])])


def quadtree(pen: Pen, leaves: Leaves, near: Pose) -> MarkerArray:
    """Draw the quadtree's leaves or, if there are too many, those nearest to a pose."""
    boxes, is_served = leaves
    gaps = np.hypot(*(np.clip(near[:2], boxes[:, :2], boxes[:, 2:]) - near[:2]).T)
    rows = np.argsort(gaps)[:MOST_LEAVES]
    corners = boxes[rows][:, [[0, 1], [2, 1], [2, 3], [0, 3]]]
    halves = corners[is_served[rows]][:, [[0, 1, 2], [0, 2, 3]]]
    return MarkerArray(markers=[pen.lines(LEAVES, sides(corners)), pen.triangles(SERVED, halves)])


def goals(pen: Pen, robot: Footprint, goal: Pose | None, sensing_goal: Pose | None) -> MarkerArray:
    """Draw the robot's outline at each goal, with a stroke for its heading."""
    figure = np.vstack([sides(robot.vertices), [[(0, 0), (robot.radius, 0)]]])
    return MarkerArray(
        markers=[
            pen.lines(style, place(figure, pose) if pose else figure[:0])
            for style, pose in ((GOAL, goal), (SENSING_GOAL, sensing_goal))
        ]
    )


def view(pen: Pen, scan: Scan) -> MarkerArray:
    edges = ring_segments(scan.points, scan.ring_ends, scan.is_wall)
    ends, is_wall = segment_ends(edges), edges["is_wall"]
    return MarkerArray(
        markers=[pen.lines(WALLS, ends[is_wall]), pen.lines(EDGE_OF_VIEW, ends[~is_wall])]
    )


def world(pen: Pen, free_space: shapely.Geometry) -> MarkerArray:
    points, ring_ends = region_rings(free_space)
    walls = np.vstack([sides(ring) for ring in np.split(points, ring_ends[:-1])])
    return MarkerArray(markers=[pen.lines(WORLD, walls)])
