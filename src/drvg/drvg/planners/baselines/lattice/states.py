"""The paper's conservative SE(2) lattice.

A state is a square cell of positions and a layer of headings. It is free if the robot clears the
walls at every pose in it. A move goes to one of the eight cells around, or to the next layer, and
never leaves the two states that it joins. Costs are whole numbers, so that ties are exact.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg import limits
from drvg.arrays import Floats, Ints, Records
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import ALPHA, BETA, Pose, place
from drvg.jit import helper, inlined, kernel

FAR = 2**30
"""A state that cannot be reached has this cost."""
COST_STEPS = 2048
"""The dearer of a straight translation and a turn costs this much."""
TRANSLATIONS, MOVES = 8, 10
LAYER_BITS = 12
ALL_BLOCKED = -1


class Lattice(NamedTuple):
    """Cells are numbered column by column. The rim is blocked, so no move leads outside."""

    blocked: Ints
    """It is indexed by cell and word, with one bit for each layer of the envelope's first sheet."""
    bit_of_layer: Ints
    cell_steps: Ints
    """Each move adds this to the cell's number. The translations come first."""
    move_costs: Ints
    layers: int
    columns: int
    rows: int
    left: float
    """This is the x of the middle of cell 0, and `bottom` is its y."""
    bottom: float
    cell: float


def centred_envelope(robot: Footprint, layers: int, margin: float) -> Envelope:
    """Return an envelope with heading 0 in the middle of a layer, which suits square walls."""
    turned = Footprint(place(robot.vertices, Pose(0, 0, -math.pi / layers)))
    return layer_envelope(turned, layers, margin)


def empty_lattice(bounds: Floats, cell: float, envelope: Envelope) -> Lattice:
    """Return a lattice over a box, with the origin in the middle of a cell.

    Raises:
        NoPath: It would be too large.
    """
    stored = len(envelope.outlines)
    layers = stored * envelope.sheets
    low, high = np.floor(bounds[0] / cell) - 1, np.ceil(bounds[1] / cell) + 1
    cells = math.prod((high - low + 1).tolist())
    if not (cells <= limits.LATTICE_CELLS and cells * layers <= limits.LATTICE_STATES):
        raise NoPath(
            f"the lattice would have {cells:.2g} cells and {cells * layers:.2g} states, and the "
            f"limits are {limits.LATTICE_CELLS:.2g} and {limits.LATTICE_STATES:.2g}: "
            "try a larger cell"
        )
    columns, rows = (high - low + 1).astype(int).tolist()
    blocked = np.zeros((columns, rows, -(-stored // 64)), np.int64)
    if stored % 64:
        blocked[:, :, -1] = -1 << (stored % 64)
    blocked[[0, -1]] = blocked[:, [0, -1]] = ALL_BLOCKED
    translation, turn = ALPHA * cell, BETA * envelope.layer_angle
    costs = np.repeat([translation, math.sqrt(2) * translation, turn], [4, 4, 2])
    return Lattice(
        blocked=blocked.reshape(columns * rows, -1),
        bit_of_layer=np.arange(layers) % stored,
        cell_steps=np.array([1, -1, rows, -rows, rows + 1, rows - 1, 1 - rows, -1 - rows, 0, 0]),
        move_costs=np.rint(COST_STEPS * costs / max(translation, turn)).clip(1).astype(np.int64),
        layers=layers,
        columns=columns,
        rows=rows,
        left=float(low[0] * cell),
        bottom=float(low[1] * cell),
        cell=float(cell),
    )


def poses_of(lattice: Lattice, states: Ints) -> Floats:
    """Return the pose in the middle of each state."""
    column, row = np.divmod(states >> LAYER_BITS, lattice.rows)
    heading = states % (1 << LAYER_BITS) * math.tau / lattice.layers
    x, y = lattice.left + column * lattice.cell, lattice.bottom + row * lattice.cell
    return np.column_stack([x, y, heading])


@inlined
def state_of(cell: int, layer: int) -> int:
    return cell << LAYER_BITS | layer


@inlined
def cell_and_layer(state: int) -> tuple[int, int]:
    return state >> LAYER_BITS, state & ((1 << LAYER_BITS) - 1)


@inlined
def is_free(lattice: Lattice, cell: int, layer: int) -> bool:
    bit = lattice.bit_of_layer[layer]
    return bool(lattice.blocked[cell, bit >> 6] >> (bit & 63) & 1 == 0)


def all_free(lattice: Lattice, states: Ints) -> bool:
    bits = lattice.bit_of_layer[states % (1 << LAYER_BITS)]
    return not (lattice.blocked[states >> LAYER_BITS, bits >> 6] >> (bits & 63) & 1).any()


@inlined
def after_move(lattice: Lattice, cell: int, layer: int, move: int) -> tuple[int, int]:
    if move < TRANSLATIONS:
        return cell + lattice.cell_steps[move], layer
    if move == TRANSLATIONS:
        return cell, layer + 1 if layer + 1 < lattice.layers else 0
    return cell, (layer if layer else lattice.layers) - 1


def draw_walls(lattice: Lattice, envelope: Envelope, walls: Records) -> None:
    """Block every state in which the envelope could cut one of the walls."""
    spans = np.empty((2, lattice.columns))
    _draw_walls(lattice, envelope.outlines, walls, envelope.tolerance, spans[0], spans[1])


@kernel
def _draw_walls(
    lattice: Lattice, outlines: Records, walls: Records, slack: float, lows: Floats, highs: Floats
) -> None:
    """A wall blocks a convex patch of cells for each piece, which is filled column by column."""
    for row in range(len(walls)):
        for bit in range(len(outlines)):
            begin = 0
            for end in range(1, outlines.shape[1] + 1):
                if not outlines[bit, end - 1].closes_piece:
                    continue
                piece, begin = outlines[bit, begin:end], end
                first, last = _patch(lattice, piece, walls, row, slack, lows, highs)
                for column in range(first, last):
                    base = column * lattice.rows
                    low, high = math.floor(lows[column]) + 1, math.ceil(highs[column])
                    for cell in range(base + low, base + high):
                        lattice.blocked[cell, bit >> 6] |= 1 << (bit & 63)


@helper
def _patch(
    lattice: Lattice,
    piece: Records,
    walls: Records,
    row: int,
    slack: float,
    lows: Floats,
    highs: Floats,
) -> tuple[int, int]:
    """Return the range of columns that a wall blocks. The rows lie between `lows` and `highs`."""
    first = max(math.floor(_limit(lattice, piece, walls, row, 1.0, 0.0, slack)) + 1, 0)
    last = min(math.ceil(-_limit(lattice, piece, walls, row, -1.0, 0.0, slack)), lattice.columns)
    bottom = max(_limit(lattice, piece, walls, row, 0.0, 1.0, slack), 0.0)
    top = min(-_limit(lattice, piece, walls, row, 0.0, -1.0, slack), float(lattice.rows))
    for column in range(first, last):
        lows[column], highs[column] = bottom, top
    for axis in range(len(piece) + 2):
        if axis < len(piece):
            nx, ny = piece[axis].normal_x, piece[axis].normal_y
        else:
            side = 1.0 if axis == len(piece) else -1.0
            nx, ny = -side * walls[row].along_y, side * walls[row].along_x
        if abs(ny) < 1e-12:
            continue  # the range of columns has seen to it
        crossing, slope = _limit(lattice, piece, walls, row, nx, ny, slack) / ny, -nx / ny
        for column in range(first, last):
            if ny > 0:
                lows[column] = max(lows[column], crossing + slope * column)
            else:
                highs[column] = min(highs[column], crossing + slope * column)
    return first, last


@inlined
def _limit(
    lattice: Lattice, piece: Records, walls: Records, row: int, nx: float, ny: float, slack: float
) -> float:
    """Return how far along an axis, in cells, a cell may lie before that axis stops separating."""
    s, reach = walls[row], -math.inf
    for index in range(len(piece)):
        reach = max(reach, nx * piece[index].x + ny * piece[index].y)
    wall = min(nx * s.ax + ny * s.ay, nx * s.bx + ny * s.by)
    gap = wall - reach + slack - nx * lattice.left - ny * lattice.bottom
    return float(gap / lattice.cell - (abs(nx) + abs(ny)) / 2)
