"""Maps whose geometry is as awkward as it can be. Each is a workspace and its obstacles."""

import math

import numpy as np
import shapely
from worlds import SIZE, box, maze, random_scenario, star

SQUARE = box(0, 0, SIZE, SIZE)
HAIRS = (0, 0, 1e-12, 1e-9, 1e-7, 1e-6, 1e-5, 1e-3)
"""Lengths on both sides of every tolerance."""


def hair(rng):
    return rng.choice(HAIRS) * rng.choice([-1, 1])


def regular(sides, radius, phase=0.0):
    angles = phase + math.tau * np.arange(sides) / sides
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def turned(points, angle):
    return points @ [[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]]


def clutter(rng, robot):
    return SQUARE, list(random_scenario(rng, robot).obstacles)


def pockets(rng, robot):
    scenario = maze(rng, cells=4, width=3 * max(1, robot.radius), robot=robot)
    return scenario.workspace, list(scenario.obstacles)


def doors(rng, robot):
    """Walls, some as thin as paper, with gaps that are as wide as the robot to within a hair."""
    widths = [*np.ptp(robot.vertices, axis=0), robot.diameter, 2 * robot.radius, 3 * robot.radius]
    obstacles = []
    for x in (4, 8):
        low, thickness = rng.integers(1, 8), rng.choice([1e-6, 1e-3, 0.25, 1.5])
        high = low + rng.choice(widths) * rng.choice([1, 1, 1.1, 1.5]) + hair(rng)
        obstacles += [box(x, 0, x + thickness, low), box(x, high, x + thickness, SIZE + 3)]
    return SQUARE, obstacles


def tiles(rng, robot):
    """Cells that meet at edges and corners, or miss each other by a hair."""
    side, gap = rng.choice([1, 1.5, 2]), hair(rng)
    cells = np.argwhere(rng.random((int(SIZE / side),) * 2) < 0.09 * side)
    return SQUARE, [box(gap, gap, side, side) + side * cell for cell in cells]


def needles(rng, robot):
    """Slivers, spikes and specks, some of them in a row."""
    obstacles = []
    for _ in range(rng.integers(3, 12)):
        length, width = rng.uniform(1, 6), rng.choice([1e-7, 1e-5, 1e-3])
        shapes = box(0, 0, length, width), np.array([[0, 0], [length, 0], [0, width]])
        shape = turned(shapes[rng.integers(2)], rng.choice([0, math.pi / 2, rng.uniform(0, 7)]))
        obstacles.append(shape + rng.integers(0, SIZE, 2))
    row, speck = rng.integers(1, SIZE), regular(rng.integers(3, 5), rng.choice([1e-5, 1e-3, 0.05]))
    return SQUARE, obstacles + [speck + np.array([x, row]) for x in range(1, SIZE, 3)]


def curves(rng, robot):
    """Round obstacles in a round room: many corners that are nearly flat."""
    discs = [
        regular(rng.choice([8, 24, 60]), rng.choice([0.5, 1, 1.5])) + rng.integers(1, SIZE, 2)
        for _ in range(rng.integers(1, 6))
    ]
    return regular(rng.choice([3, 6, 40]), 7) + SIZE / 2, discs


def stairs(rng, robot):
    """Shapes as an occupancy grid draws them."""
    cell, obstacles = rng.choice([0.25, 0.5]), []
    for _ in range(rng.integers(1, 5)):
        shape = shapely.Polygon(star(rng, 2.5) + rng.uniform(0, SIZE, 2))
        corners = cell * np.argwhere(np.ones((int(SIZE / cell),) * 2))
        obstacles += [
            box(0, 0, cell, cell) + xy for xy in corners[shapely.contains_xy(shape, corners)]
        ]
    return SQUARE, obstacles


def cave(rng, robot):
    """A concave workspace, with obstacles that touch its corners."""
    outline = star(rng, 10) + SIZE / 2
    tips = outline[rng.random(len(outline)) < 0.4]
    return outline, [np.array([tip, *(tip + star(rng, 3)[:2])]) for tip in tips]


MAPS = (clutter, clutter, pockets, doors, tiles, needles, curves, stairs, cave)


def roughened(rng, obstacles):
    """With needless vertices that are nearly in line, or copies that nearly coincide."""
    kind = rng.integers(5)
    if kind == 0:
        rings = [shapely.LinearRing(ring).segmentize(1.0) for ring in obstacles]
        shake = abs(hair(rng))
        rings = [np.array(ring.coords[:-1]) for ring in rings]
        return [ring + rng.uniform(-shake, shake, ring.shape) for ring in rings]
    if kind == 1:
        return obstacles + [ring + np.array([hair(rng), hair(rng)]) for ring in obstacles[:4]]
    return obstacles
