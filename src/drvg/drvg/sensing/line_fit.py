"""Splits a lidar's returns into straight pieces, and fits a line to each by least squares.

The split is the optimal partition (Jackson et al., 2005): it minimises the squared errors plus a
penalty for each piece. So a bump gets a piece of its own as soon as it is too deep or too wide to
be noise. Errors are taken along the beams, which is where a lidar has them.
"""

import math

import numpy as np

from drvg.arrays import Bools, Floats, Records, record
from drvg.jit import helper, inlined, kernel

BEAM = record(
    bearing=np.float64,
    cos=np.float64,
    sin=np.float64,
    length=np.float64,
    is_hit=np.bool_,
    is_stray=np.bool_,  # it was taken off its line
    first=np.int64,  # the first beam of its piece
    count=np.int64,  # how many returns its line rests on
    line_x=np.float64,  # the points of the line have line_x * x + line_y * y = 1
    line_y=np.float64,
)
_FIT = record(
    first=np.int64,
    cost_before=np.float64,  # of the best partition of the beams before the first
    cost=np.float64,
    # These are the sums of the normal equations, for the regressors p and q and the target t.
    pp=np.float64,
    pq=np.float64,
    qq=np.float64,
    pt=np.float64,
    qt=np.float64,
    tt=np.float64,
)

FEWEST_ON_LINE = 3
PENALTY = 14.0
"""A further piece must lower the squared errors by this many variances."""
PATIENCE = 32
"""A split that has gained next to nothing after this many beams is no longer considered."""
OUTLIER = 4.0
"""A return this many standard deviations in front of its line is an obstacle of its own."""
JUMP = 12.0
"""A step in range of this many standard deviations is the end of a surface."""
SIDE_BEAMS, SIDE = 8, 2.0
"""Up to so many returns at such an end are off their line, if this many standard errors behind."""
FEWEST_FOR_SCATTER = 20


def range_scatter(lengths: Floats, hits: Bools, noise: float) -> float:
    """Estimate the standard deviation of the ranges, from a quarter to twice the stated noise."""
    bends = np.abs(np.diff(lengths, 2))[hits[:-2] & hits[1:-1] & hits[2:]]
    if len(bends) < FEWEST_FOR_SCATTER:
        return noise
    median = float(np.partition(bends, len(bends) // 2)[len(bends) // 2])
    return min(max(median / (0.6745 * math.sqrt(6)), noise / 4), 2 * noise)


def fit_lines(bearings: Floats, lengths: Floats, hits: Bools, scatter: float) -> Records:
    """Return the beams, which come in order of bearing, each with the line that it ends on."""
    beams = np.zeros(len(bearings), BEAM)
    beams["bearing"], beams["cos"], beams["sin"] = bearings, np.cos(bearings), np.sin(bearings)
    beams["length"], beams["is_hit"] = lengths, hits
    _fit_lines(beams, scatter, np.empty(len(beams), _FIT))
    return beams


@inlined
def range_to_line(beams: Records, row: int, beam: int) -> float:
    """Return how far a beam runs to the line of the given row. It is vast if they do not meet."""
    inverse = beams[row].line_x * beams[beam].cos + beams[row].line_y * beams[beam].sin
    return float(1 / max(inverse, 1e-12))


@kernel
def _fit_lines(beams: Records, scatter: float, fits: Records) -> None:
    _partition(beams, PENALTY * scatter**2, fits)
    end = len(beams)
    while end > 0:
        first = beams[end - 1].first
        _fit_piece(beams, first, end, fits)
        end = first
    for row in range(1, len(beams)):
        if beams[row].first == row:
            _move_split_to_corner(beams, row, scatter)
            step = beams[row].length - beams[row - 1].length
            if abs(step) > JUMP * scatter:
                _split_off_side(beams, row - 1 if step > 0 else row, -1 if step > 0 else 1, scatter)
    for row in range(len(beams)):
        if range_to_line(beams, row, row) - beams[row].length > OUTLIER * scatter:
            beams[row].count, beams[row].is_stray = 1, beams[row].count >= FEWEST_ON_LINE


@helper
def _partition(beams: Records, penalty: float, fits: Records) -> None:
    """Give each beam the start of the last piece in the best partition that ends with it."""
    count, least = 0, 0.0
    for row in range(len(beams)):
        beams[row].first = row
        if not beams[row].is_hit:
            count, least = 0, 0.0
            continue
        _begin(fits, count, row, least + penalty)
        count, least = count + 1, math.inf
        for index in range(count):
            _extend(fits, index, beams, row)
            if fits[index].cost < least:
                least, beams[row].first = fits[index].cost, fits[index].first
        # Over one penalty, a fit can never win (Killick et al., 2012). The rest saves time.
        kept = 0
        for index in range(count):
            share = 1.0 if row - fits[index].first < PATIENCE else 0.6
            if fits[index].cost - least <= 1.001 * share * penalty:
                if kept < index:
                    fits[kept] = fits[index]
                kept += 1
        count = kept


@inlined
def _begin(fits: Records, index: int, first: int, cost_before: float) -> None:
    fit = fits[index]
    fit.first, fit.cost_before = first, cost_before
    fit.pp = fit.pq = fit.qq = fit.pt = fit.qt = fit.tt = 0.0


@inlined
def _extend(fits: Records, index: int, beams: Records, row: int) -> None:
    """Add a return to a fit.

    On a line the inverse range is linear in the cosine and sine of the bearing, and its error times
    the squared range is the range's. All is relative to the first return, which saves precision.
    """
    fit, beam = fits[index], beams[row]
    first, square = beams[fit.first], beam.length**2
    p = square * (beam.cos * first.cos + beam.sin * first.sin)
    q = square * (beam.sin * first.cos - beam.cos * first.sin)
    t = beam.length - p / first.length
    fit.pp, fit.pq, fit.qq = fit.pp + p * p, fit.pq + p * q, fit.qq + q * q
    fit.pt, fit.qt, fit.tt = fit.pt + p * t, fit.qt + q * t, fit.tt + t * t
    a, b = _solution(fits, index)
    fit.cost = fit.cost_before + max(fit.tt - a * fit.pt - b * fit.qt, 0.0)


@inlined
def _solution(fits: Records, index: int) -> tuple[float, float]:
    fit = fits[index]
    determinant = fit.pp * fit.qq - fit.pq**2
    if determinant <= 0:
        return 0.0, 0.0
    scale = 1 / determinant
    return (fit.qq * fit.pt - fit.pq * fit.qt) * scale, (fit.pp * fit.qt - fit.pq * fit.pt) * scale


@helper
def _fit_piece(beams: Records, first: int, end: int, fits: Records) -> None:
    line_x = line_y = 0.0
    if end - first >= FEWEST_ON_LINE:
        _begin(fits, 0, first, 0.0)
        for row in range(first, end):
            _extend(fits, 0, beams, row)
        a, b = _solution(fits, 0)
        a, cos, sin = a + 1 / beams[first].length, beams[first].cos, beams[first].sin
        line_x, line_y = a * cos - b * sin, a * sin + b * cos
    for row in range(first, end):
        beam = beams[row]
        beam.first, beam.count, beam.line_x, beam.line_y = first, end - first, line_x, line_y


@helper
def _move_split_to_corner(beams: Records, split: int, scatter: float) -> None:
    """Hand the returns between a split and the crossing of its two lines to the other line.

    Noise hides which side of a corner the nearest returns are on, and a line that ran on past the
    corner would jut out of the wall.
    """
    if min(beams[split - 1].count, beams[split].count) < FEWEST_ON_LINE:
        return
    for giver, taker in ((split, split - 1), (split - 1, split)):
        step, row = giver - taker, giver
        is_nearer = range_to_line(beams, taker, taker) < range_to_line(beams, giver, taker)
        while 0 <= row < len(beams) and beams[row].first == beams[giver].first:
            taken = range_to_line(beams, taker, row)
            if (taken < range_to_line(beams, giver, row)) != is_nearer:
                for between in range(giver, row, step):
                    beam, source = beams[between], beams[taker]
                    beam.first, beam.count = source.first, source.count
                    beam.line_x, beam.line_y = source.line_x, source.line_y
                return
            if abs(taken - beams[row].length) > OUTLIER * scatter:
                break
            if abs(taken - range_to_line(beams, giver, row)) > 2 * scatter:
                break
            row += step


@helper
def _split_off_side(beams: Records, end: int, step: int, scatter: float) -> None:
    """Take the last returns of a surface off its line, if they turn away round a corner.

    The side of a thin wall gets too few returns for a line, and would make the wall look longer.
    """
    if beams[end].count < 2 * SIDE_BEAMS or not 0 <= end + step * SIDE_BEAMS < len(beams):
        return
    total, best, count = 0.0, SIDE * scatter, 0
    for index in range(SIDE_BEAMS):
        row = end + step * index
        behind = beams[row].length - range_to_line(beams, end, row)
        if behind < 0:
            break
        total += behind
        if total / math.sqrt(index + 1) > best:
            best, count = total / math.sqrt(index + 1), index + 1
    for index in range(count):
        beam = beams[end + step * index]
        beam.count, beam.is_stray = 1, True
