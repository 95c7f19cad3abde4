"""The robot as kernels see it: its padded body, and an envelope for each layer of headings."""

import functools
import math
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats, Records, record
from drvg.errors import BadInput
from drvg.geometry.convex import (
    convex_pieces,
    is_star_shaped,
    outward_normals,
    padded,
    sharpened,
    swept,
)
from drvg.geometry.footprint import Footprint
from drvg.jit import inlined

OUTLINE = record(
    x=np.float64,
    y=np.float64,
    normal_x=np.float64,  # of the edge that leaves this vertex
    normal_y=np.float64,
    offset=np.float64,  # of that edge from the origin, along its normal
    previous=np.int32,  # the row of the vertex before it in its piece
    closes_piece=np.bool_,
    exposed=np.bool_,  # not buried in another piece
)
"""An outline is the vertices of some convex pieces, one piece after another."""

PADDING_SLACK = 0.005
"""The padding may exceed the margin by this much at a vertex, in radii of the padded robot."""
ENVELOPE_SLACK = 0.02
"""An envelope may swell by this many robot radii to save vertices, each of which costs sites."""
LARGEST_MARGIN = 1000
"""A margin may be at most this many robot radii."""
MOST_SHEETS = 4
CIRCLE_SIDES = 24


class Envelope(NamedTuple):
    """An envelope has an outline for each layer, which contains the robot at all its headings.

    A robot that looks the same after part of a turn has the same geometry in several layers. Only
    the first *sheet* of layers is stored; a heading is a stored layer plus a number of sheets.
    """

    outlines: Records
    """They are indexed by layer and vertex, for the layers of one sheet."""
    sheets: int
    layer_angle: float
    sheet_angle: float
    radius: float
    tolerance: float
    is_convex_about_origin: bool


def body_outline(robot: Footprint, margin: float) -> Records:
    """Return the robot at heading 0, padded by the margin."""
    return _outline(_padded_pieces(robot, margin))


def layer_envelope(robot: Footprint, layers: int, margin: float) -> Envelope:
    """Return the envelopes of the padded robot, where layer k spans k to k + 1 layer angles."""
    angle = math.tau / layers
    chord = (robot.radius + margin) * angle
    slack = min(ENVELOPE_SLACK * robot.radius, chord / 2)
    pieces = [sharpened(swept(p, angle), chord, slack) for p in _padded_pieces(robot, margin)]
    sheets = _symmetry(robot, layers)
    upright = _outline(pieces)
    outlines = np.tile(upright, (layers // sheets, 1))
    rotations = np.exp(1j * angle * (np.arange(len(outlines)) + 0.5))[:, None]
    for x, y in (("x", "y"), ("normal_x", "normal_y")):
        turned = rotations * (upright[x] + 1j * upright[y])
        outlines[x], outlines[y] = turned.real, turned.imag
    return Envelope(
        outlines=outlines,
        sheets=sheets,
        layer_angle=angle,
        sheet_angle=math.tau / sheets,
        radius=float(np.hypot(upright["x"], upright["y"]).max()),
        tolerance=robot.tolerance,
        is_convex_about_origin=len(pieces) == 1 and is_star_shaped(pieces[0]),
    )


def disc_envelope(radius: float, sides: int, tolerance: float) -> Envelope:
    """Return one layer for all headings: a regular polygon whose corners lie on a circle."""
    corners = radius * np.exp(1j * math.tau * (np.arange(sides) + 0.5) / sides)
    outline = _outline([np.column_stack([corners.real, corners.imag])])
    return Envelope(outline[None], 1, math.tau, math.tau, radius, tolerance, True)


def turning_circle(robot: Footprint, margin: float) -> Envelope:
    """Return one layer that contains the padded robot at every heading, with a hair to spare."""
    body = body_outline(robot, margin)
    radius = 1.001 * float(np.hypot(body["x"], body["y"]).max())
    return disc_envelope(radius / math.cos(math.pi / CIRCLE_SIDES), CIRCLE_SIDES, robot.tolerance)


def inscribed_radius(outline: Records) -> float:
    """Return the radius of the largest disc about the origin in one piece, or less than 0."""
    begins = np.flatnonzero(np.append(True, outline["closes_piece"][:-1]))
    return float(np.minimum.reduceat(outline["offset"], begins).max())


@inlined
def layer_heading(envelope: Envelope, layer: int) -> float:
    """Return the heading in the middle of a layer, at which the robot travels."""
    return (layer + 0.5) * envelope.layer_angle


@inlined
def layers_at(envelope: Envelope, heading: float) -> tuple[int, int]:
    """Return the lowest and highest layer that a heading belongs to, unwrapped like the heading.

    They differ only on a border.
    """
    position = heading / envelope.layer_angle
    return math.floor(position - 1e-9), math.floor(position + 1e-9)


@inlined
def turn_outline(outline: Records, heading: float, turned: Records) -> None:
    """Write an outline at a heading into a copy of it."""
    cos, sin = math.cos(heading), math.sin(heading)
    for index in range(len(outline)):
        a, b = outline[index], turned[index]
        b.x, b.y = cos * a.x - sin * a.y, sin * a.x + cos * a.y
        b.normal_x = cos * a.normal_x - sin * a.normal_y
        b.normal_y = sin * a.normal_x + cos * a.normal_y


@functools.lru_cache(maxsize=8)
def _padded_pieces(robot: Footprint, margin: float) -> list[Floats]:
    if margin > LARGEST_MARGIN * robot.radius:
        raise BadInput(f"a margin of {margin:g} is over {LARGEST_MARGIN} times the robot's radius")
    slack = PADDING_SLACK * (robot.radius + margin)
    return [padded(piece, margin, slack) for piece in convex_pieces(robot.vertices)]


def _outline(pieces: list[Floats]) -> Records:
    points = np.vstack(pieces)
    normals = np.vstack([outward_normals(piece) for piece in pieces])
    sizes = np.array([len(piece) for piece in pieces])
    ends = sizes.cumsum()
    outline = np.zeros(len(points), OUTLINE)
    outline["x"], outline["y"] = points.T
    outline["normal_x"], outline["normal_y"] = normals.T
    outline["offset"] = (normals * points).sum(axis=1)
    outline["previous"] = np.arange(len(points)) - 1
    outline["previous"][ends - sizes] = ends - 1
    outline["closes_piece"][ends - 1] = True
    depths = outline["offset"] - points @ normals.T
    depth_in_piece = np.minimum.reduceat(depths, ends - sizes, axis=1)
    outline["exposed"] = depth_in_piece.max(axis=1) < 1e-4 * np.abs(points).max()
    return outline


def _symmetry(robot: Footprint, layers: int) -> int:
    """Return into how many equal sheets the layers fall, each of three layers or more."""
    corners = shapely.get_coordinates(shapely.Polygon(robot.vertices).simplify(0))[:-1] @ [1, 1j]
    for sheets in range(min(len(corners), layers // 3, MOST_SHEETS), 1, -1):
        if layers % sheets == 0 and len(corners) % sheets == 0:
            turned = corners * np.exp(1j * math.tau / sheets)
            mismatch = np.abs(turned - np.roll(corners, -len(corners) // sheets)).max()
            if mismatch < 1e-3 * robot.tolerance:
                return sheets
    return 1
