"""Exports read back as their simulators read them, with none of the code that wrote them."""

import math
import re
import struct
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
from shapely.affinity import scale, translate


class World(NamedTuple):
    walls: list
    wall_top: float
    body: list
    """About the rotation centre."""
    body_top: float
    start: tuple
    lidar: tuple
    drive: str


class Steering(NamedTuple):
    wheelbase: float
    kingpin_width: float
    least_radius: float
    gain: float


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def read_stl(path):
    """Each facet's normal and three corners."""
    data = path.read_bytes()
    facets = np.array(list(struct.iter_unpack("<12f2x", data[84:]))).reshape(-1, 4, 3)
    assert struct.unpack_from("<I", data, 80) == (len(facets),)
    return facets


def read_gazebo(folder):
    world = ElementTree.parse(folder / "world.sdf").find("world")
    walls, robot = (world.find(f"model[@name='{name}']") for name in ("walls", "robot"))

    def roof(model):
        """The lidar sees the visual, and the physics uses the collision."""
        (uri,) = {uri.text for uri in model.iterfind("link/*/geometry/mesh/uri")}
        assert {part.tag for part in model.iterfind("link/*/geometry/mesh/../..")} == {
            "visual",
            "collision",
        }
        facets = read_stl(folder / uri)
        upward = facets[facets[:, 0, 2] > 0.5, 1:]
        return list(shapely.polygons(upward[..., :2])), upward[..., 2].min()

    assert walls.find(".//pose") is None
    x, y, *_, heading = numbers(robot, "pose")
    plugins = {plugin.get("name").rpartition(":")[2] for plugin in robot.iterfind("plugin")}
    drives = {
        "VelocityControl": "holonomic",
        "DiffDrive": "differential",
        "AckermannSteering": "ackermann",
    }
    (drive,) = (drives[name] for name in plugins & set(drives))
    lidar = tuple(numbers(robot, "link/sensor/pose")[:3])
    return World(*roof(walls), *roof(robot), (x, y, heading), lidar, drive)


def read_steering(sdf):
    """Return what Gazebo's AckermannSteering system makes of its settings."""
    plugin = sdf.find(".//plugin[@name='gz::sim::systems::AckermannSteering']")
    names = "wheel_base", "kingpin_width", "steering_limit", "steer_p_gain"
    wheelbase, width, limit, gain = (float(plugin.findtext(name)) for name in names)
    return Steering(wheelbase, width, wheelbase / math.sin(limit), gain)


def read_stage(folder):
    text = re.sub("#.*", "", (folder / "stage.world").read_text())
    world = _entity(iter(re.findall(r'"[^"]*"|[A-Za-z][\w\[\]]*|[-+.\d]+|\S', text)))
    (walls,), (robot,) = world["model"], world["position"]
    (ranger,) = robot["ranger"]
    x, y, _, degrees = robot["pose"]
    body_top = robot["size"][2]
    return World(
        _fitted_blocks(walls, walls["pose"]),
        walls["size"][2],
        _fitted_blocks(robot, robot["origin"]),
        body_top,
        (x, y, math.radians(degrees)),
        (*ranger["pose"][:2], body_top + ranger["pose"][2]),
        {'"omni"': "holonomic", '"diff"': "differential"}[robot["drive"]],
    )


def _entity(tokens):
    entity = {}
    while (name := next(tokens, ")")) != ")":
        value = next(tokens)
        if value == "(":
            entity.setdefault(name, []).append(_entity(tokens))
        elif value == "[":
            entity[name] = [float(word) for word in iter(tokens.__next__, "]")]
        else:
            entity[name] = value
    return entity


def _fitted_blocks(model, centre):
    """Stage centres the blocks, and stretches them to the model's size."""
    blocks = shapely.GeometryCollection(
        [
            shapely.Polygon([block[f"point[{i}]"] for i in range(int(block["points"]))])
            for block in model["block"]
        ]
    )
    left, bottom, right, top = blocks.bounds
    blocks = scale(blocks, model["size"][0] / (right - left), model["size"][1] / (top - bottom))
    return list(
        translate(blocks, centre[0] - (left + right) / 2, centre[1] - (bottom + top) / 2).geoms
    )
