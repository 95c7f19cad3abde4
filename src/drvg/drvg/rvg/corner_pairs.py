"""The queue of pairs of corners whose translation edges have yet to be built.

Most pairs that a search sees lead away from the goal. So each waits under a lower bound on the cost
of any path along it, and gets its edges only if the search reaches that cost.

An edge from a to b is at least as long as u . (b - a) for any unit vector u. With u along the pair,
the bound is thus a sum of two terms, each of which depends on one end alone.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.pose import ALPHA
from drvg.geometry.segments import direction
from drvg.jit import inlined
from drvg.rvg.heap import pop, push

PAIR = record(
    along_x=np.float64,  # u, times the cost of a unit of travel
    along_y=np.float64,
    onward=np.float64,  # the least of u . b plus the estimate from b, over the other corner's nodes
    key=np.float64,  # the bound under which it waits
    corner=np.int32,
    other=np.int32,
)
LISTING = record(begin=np.int32, end=np.int32)
COUNTS = record(pairs=np.int64, heap=np.int64)
_TAKEN = -math.inf


class PairQueue(NamedTuple):
    pairs: Records
    heap: Records
    listings: Records
    """For each corner, this gives the rows of the pairs that leave it."""
    counts: Records
    """The only row of this table says how much of the pairs and the heap is in use."""


def make_queue(corners: int, pairs: Records, heap: Records) -> PairQueue:
    """Return a queue in the given tables, which must be cleared before it is used."""
    return PairQueue(pairs, heap, np.empty(corners, LISTING), np.empty(1, COUNTS))


@inlined
def clear_queue(queue: PairQueue) -> None:
    queue.counts[0].pairs = queue.counts[0].heap = 0
    for corner in range(len(queue.listings)):
        queue.listings[corner].begin = queue.listings[corner].end = 0


@inlined
def add_pair(queue: PairQueue, corners: Records, corner: int, other: int, ends: Records) -> bool:
    """List a pair, given the other corner's vertices. Return False if the table is full."""
    row = queue.counts[0].pairs
    if row == len(queue.pairs):
        return False
    pair, a, b = queue.pairs[row], corners[corner], corners[other]
    ux, uy, _ = direction(b.x - a.x, b.y - a.y)
    onward = math.inf
    for index in range(len(ends)):
        end = ends[index]
        onward = min(onward, ALPHA * (ux * end.x + uy * end.y) + end.least_to_go)
    pair.along_x, pair.along_y, pair.onward, pair.key = ALPHA * ux, ALPHA * uy, onward, math.inf
    pair.corner, pair.other = corner, other
    queue.counts[0].pairs += 1
    return True


@inlined
def offer_pairs(queue: PairQueue, corner: int, x: float, y: float, cost: float) -> bool:
    """Lower a corner's bounds for one of its nodes at a cost. Return False if the heap is full."""
    for row in range(queue.listings[corner].begin, queue.listings[corner].end):
        pair = queue.pairs[row]
        key = cost - pair.along_x * x - pair.along_y * y + pair.onward
        if key < pair.key:
            if queue.counts[0].heap == len(queue.heap):
                return False
            pair.key, queue.counts[0].heap = key, push(queue.heap, queue.counts[0].heap, key, row)
    return True


@inlined
def least_key(queue: PairQueue) -> float:
    return float(queue.heap[0].key) if queue.counts[0].heap else math.inf


@inlined
def take_pair(queue: PairQueue) -> tuple[int, int, bool]:
    """Return the corners with the least key, and whether they are new, in either order."""
    row, queue.counts[0].heap = pop(queue.heap, queue.counts[0].heap)
    pair = queue.pairs[row]
    is_new = pair.key != _TAKEN
    if is_new:
        for back in range(queue.listings[pair.other].begin, queue.listings[pair.other].end):
            is_new &= queue.pairs[back].other != pair.corner or queue.pairs[back].key != _TAKEN
    pair.key = _TAKEN
    return pair.corner, pair.other, is_new
