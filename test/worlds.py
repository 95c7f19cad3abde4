"""Seeded random robots and small, crowded maps, with degenerate ones among them."""

import math

import numpy as np
import shapely
from hypothesis import strategies as st

from drvg.geometry.envelope import layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import region_rings, ring_segments
from drvg.mapping.map import LocalScan
from drvg.mapping.polygons.map import PolygonMap
from drvg.rvg.lazy import LazyRvg
from drvg.sensing.ideal import FullMapSensor
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.scan import Scan
from drvg.sensing.simulated_lidar import LidarSensor, SimulatedLidar
from drvg.settings import DRIVES
from drvg.world.scenario import Scenario

SIZE = 12
RECTANGLE = Footprint([[-0.5, -0.75], [0.5, -0.75], [0.5, 0.75], [-0.5, 0.75]])
ROVER = Footprint([[-0.3, -0.2], [0.3, -0.2], [0.3, 0.2], [-0.3, 0.2]])
CENTRED = Mount()
CUP = np.array([[-8, 8], [8, 8], [8, -8], [-8, -8], [-8, -9], [9, -9], [9, 9], [-8, 9]]) / 8
PLANNERS_AND_DRIVES = [("drvg-guided", drive) for drive in DRIVES]
PLANNERS_AND_DRIVES += [("drvg", "holonomic"), ("drvg", "differential")]


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)


def star(rng, radius):
    count = rng.integers(4, 9)
    angles = (np.arange(count) + rng.uniform(0, 0.9, count)) * math.tau / count
    lengths = radius * rng.uniform(0.3, 1, (count, 1))
    return lengths * np.column_stack([np.cos(angles), np.sin(angles)])


def star_shaped_robot(rng):
    width, length = rng.choice([0.25, 0.5, 0.75], 2)
    kind = rng.integers(6)
    if kind == 0:
        return Footprint(box(-length, -width, length, width))
    if kind == 1:  # it turns about a point on its outline
        return Footprint(box(0, rng.choice([0, -width / 2]), 1.5 * length, width))
    if kind == 2:
        return Footprint(shapely.get_coordinates(shapely.Polygon(star(rng, 1)).convex_hull))
    return Footprint(star(rng, 1))


def any_robot(rng):
    """Concave or not, with its rotation centre anywhere."""
    u_shape = [[-3, -3], [3, -3], [3, -2], [-2, -2], [-2, 2], [3, 2], [3, 3], [-3, 3]]
    outline = np.array(u_shape) / 6 if rng.random() < 0.4 else star(rng, 0.8)
    return Footprint(outline + rng.uniform(-0.6, 0.6, 2))


def random_scenario(rng, robot):
    """Half of the maps are boxes on a lattice, which line up and touch exactly."""
    on_lattice, cups = rng.random() < 0.5, rng.choice([0, 0, 0.5])
    while True:
        obstacles = []
        for _ in range(rng.integers(1, 6) if cups else rng.integers(4, 18)):
            if rng.random() < cups:
                turn = 1j ** (rng.integers(4) if on_lattice else rng.uniform(0, 4))
                points = CUP @ [rng.integers(1, 4), 1j * rng.integers(1, 3)] * turn
                obstacles.append(
                    np.column_stack([points.real, points.imag]) + rng.integers(0, SIZE, 2)
                )
            elif on_lattice:
                corner = rng.integers(0, SIZE, 2)
                obstacles.append(box(*corner, *(corner + rng.choice([0.5, 1, 1, 2, 4], 2))))
            else:
                obstacles.append(star(rng, rng.uniform(0.1, 2.5)) + rng.uniform(0, SIZE, 2))
        free = shapely.box(0, 0, SIZE, SIZE) - shapely.union_all(
            shapely.polygons([shapely.linearrings(ring) for ring in obstacles])
        )
        poses = (_random_pose(rng, on_lattice) for _ in range(40))
        clear = [pose for pose in poses if free.covers(robot.at(pose))]
        if len(clear) >= 2:
            goal = max(clear[1:4], key=lambda pose: math.dist(pose[:2], clear[0][:2]))
            return make_scenario(obstacles, clear[0], goal, robot, box(0, 0, SIZE, SIZE))


def maze(rng, cells=5, width=3, robot=RECTANGLE):
    """A perfect maze, which is all pockets."""
    walls = {
        (x, y, x + dx, y + 1 - dx) for x in range(cells) for y in range(cells) for dx in (0, 1)
    }
    trail, visited = [(0, 0)], {(0, 0)}
    while trail:
        x, y = trail[-1]
        steps = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        steps = [s for s in steps if s not in visited and min(s) >= 0 and max(s) < cells]
        if not steps:
            trail.pop()
            continue
        step = steps[rng.integers(len(steps))]
        walls.discard((*min((x, y), step), *max((x, y), step)))
        trail.append(step)
        visited.add(step)
    boxes = [
        width * box(x1, y1, x0 + 1, y0 + 1) + box(-0.1, -0.1, 0.1, 0.1)
        for x0, y0, x1, y1 in sorted(walls)
    ]
    start, goal = (np.append(width * (rng.integers(0, cells, 2) + 0.5), 0) for _ in range(2))
    return make_scenario(boxes, start, goal, robot, width * box(0, 0, cells, cells))


def make_scenario(obstacles, start, goal, robot=RECTANGLE, workspace=None):
    workspace = box(-10, -10, 10, 10) if workspace is None else workspace
    return Scenario(
        name="test",
        robot=robot,
        workspace=workspace,
        obstacles=obstacles,
        start=Pose(*start),
        goal=Pose(*goal),
    )


def transformed(scenario, scale, offset):
    def moved(pose):
        return (pose.x * scale + offset[0], pose.y * scale + offset[1], pose.theta)

    return make_scenario(
        [ring * scale + offset for ring in scenario.obstacles],
        moved(scenario.start),
        moved(scenario.goal),
        Footprint(scenario.robot.vertices * scale),
        scenario.workspace * scale + offset,
    )


def _random_pose(rng, on_lattice):
    if on_lattice and rng.random() < 0.5:
        return Pose(
            *(rng.integers(0, 4 * SIZE, 2) / 4).tolist(), int(rng.integers(-4, 5)) * math.pi / 2
        )
    return Pose(*rng.uniform(0, SIZE, 2).tolist(), rng.uniform(-7, 7))


rngs = st.integers(0, 2**32).map(np.random.default_rng)


def scan_of(region, pose, *, walls=True):
    """Return an exact scan of a whole region, whose edges are all walls or all edges of view."""
    points, ring_ends = region_rings(region)
    return Scan(pose, np.array([pose[:2]]), points, ring_ends, np.full(len(points), walls))


def snapshot_of(region, robot, *, walls=True):
    """Return the map of one such scan."""
    polygons = PolygonMap(robot.tolerance)
    polygons.add(LocalScan.of(scan_of(region, Pose(0.0, 0.0, 0.0), walls=walls), np.zeros(2)))
    return polygons.snapshot()


def partitioned(door, thickness):
    """A hall with a partition along the y axis, which has a door at the origin."""
    partition = shapely.box(0, -5, thickness, 5) - shapely.box(-1, -door / 2, 1, door / 2)
    return shapely.box(-7, -4, 3, 4) - partition


def door_width(walls):
    """The least distance between the walls on the two sides of that door."""
    return (walls & shapely.box(-0.3, 0, 0.6, 1)).distance(walls & shapely.box(-0.3, -1, 0.6, 0))


def lidar_sensor(scenario, mount=CENTRED, reach=math.inf, **lidar):
    simulated = SimulatedLidar(scenario.free_space, mount, **lidar)
    noise = max(lidar.get("noise", 0.01), 1e-9)
    return LidarSensor(simulated, LidarPerception(scenario.robot, noise, reach))


def papers_graph_has_route(scenario, settings):
    """Return whether the paper's RVG of the full map joins the start to the goal."""
    scan, (x, y, _) = FullMapSensor(scenario.free_space).scan(scenario.start), scenario.start
    walls = ring_segments(scan.points - (x, y), scan.ring_ends, scan.is_wall)
    start, goal = (Pose(a - x, b - y, theta) for a, b, theta in (scenario.start, scenario.goal))
    graph = LazyRvg(layer_envelope(scenario.robot, settings.layers, settings.margin))
    return graph.shortest_path(walls, start, goal, None) is not None


def with_drive(drive, robot=RECTANGLE):
    """Return the settings that choose a drive. A car turns no tighter than 1.5 of its radii."""
    return {"drive": drive, "minimum_turning_radius": 1.5 * robot.radius * (drive == "ackermann")}
