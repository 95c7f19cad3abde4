"""A bank of models of a base, each with its own delay and lag, scored against the odometry.

Of the models that explain the odometry about equally well, the slowest is chosen. So the choice is
cautious until there is evidence. Velocities are shares of the top speeds: forward, left and turn.
"""

import math

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.jit import helper, inlined, kernel

DELAYS = np.linspace(0.0, 0.5, 21)
LAGS = (0.005, 0.04, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.55, 0.75)
"""The bank has a model for each pair of these, in seconds."""
MEMORY = 30.0
"""Evidence fades over this many seconds of driving."""
TIE = 1.15
"""A model is as good as the best if its squared error is at most this factor larger."""
LEAST_EVIDENCE = 1e-5
"""So is one whose squared error is at most this much larger."""
GAIN_PRIOR = 0.1
"""The gains start at 1, with the weight of this many seconds at full speed."""
LEAST_GAIN, MOST_GAIN = 0.6, 1.4

AXIS = record(
    velocity=np.float64,
    mean=np.float64,  # of the velocity over the last step
    own=np.float64,  # the sum of the model's velocity squared
    shared=np.float64,  # the sum of the model's velocity times the odometry's
    measured=np.float64,  # the sum of the odometry's velocity squared
    gain=np.float64,
)
"""A row is one axis of one model. The two linear axes share their gain."""


def make_bank() -> Records:
    """Return a bank at rest, which is indexed by delay, lag and axis."""
    bank = np.zeros((len(DELAYS), len(LAGS), 3), AXIS)
    bank["gain"] = 1.0
    return bank


@inlined
def mean_sent(times: Floats, twists: Floats, axis: int, begin: float, end: float) -> float:
    """Return the mean of one axis of the twists that were held between two times."""
    total = 0.0
    for row in range(len(times)):
        first = max(times[row], begin) if row else begin
        last = min(times[row + 1], end) if row + 1 < len(times) else end
        total += max(last - first, 0.0) * twists[row, axis]
    return total / (end - begin)


@kernel
def mean_twist(
    times: Floats, twists: Floats, begin: float, end: float
) -> tuple[float, float, float]:
    return (
        mean_sent(times, twists, 0, begin, end),
        mean_sent(times, twists, 1, begin, end),
        mean_sent(times, twists, 2, begin, end),
    )


@kernel
def advance_bank(
    bank: Records, times: Floats, twists: Floats, measured: Floats, seconds: float
) -> tuple[int, int]:
    """Drive each model for the seconds up to the time 0, and return the chosen delay and lag."""
    is_driven = False
    for row in range(len(DELAYS)):
        for axis in range(3):
            sent = mean_sent(times, twists, axis, -DELAYS[row] - seconds, -DELAYS[row])
            is_driven |= sent != 0
            for column in range(len(LAGS)):
                model, at_end = bank[row, column, axis], -math.expm1(-seconds / LAGS[column])
                model.mean = sent + (model.velocity - sent) * at_end * LAGS[column] / seconds
                model.velocity += at_end * (sent - model.velocity)
    least = math.inf
    for row in range(len(DELAYS)):
        for column in range(len(LAGS)):
            if is_driven:  # a base that someone else drives says nothing about its response
                _learn(bank[row, column], measured, seconds)
            least = min(least, _error(bank[row, column]))
    chosen, slowest = (0, 0), -1.0
    for row in range(len(DELAYS)):
        for column in range(len(LAGS)):
            is_good = _error(bank[row, column]) <= TIE * max(least, 0.0) + LEAST_EVIDENCE
            if is_good and DELAYS[row] + LAGS[column] > slowest:
                chosen, slowest = (row, column), DELAYS[row] + LAGS[column]
    return chosen


@helper
def _learn(model: Records, measured: Floats, seconds: float) -> None:
    for axis in range(3):
        each = model[axis]
        each.own += seconds * (each.mean**2 - each.own / MEMORY)
        each.shared += seconds * (each.mean * measured[axis] - each.shared / MEMORY)
        each.measured += seconds * (measured[axis] ** 2 - each.measured / MEMORY)
    linear = _gain(model[0].shared + model[1].shared, model[0].own + model[1].own)
    model[0].gain, model[1].gain = linear, linear
    model[2].gain = _gain(model[2].shared, model[2].own)


@inlined
def _gain(shared: float, own: float) -> float:
    return min(max((shared + GAIN_PRIOR) / (own + GAIN_PRIOR), LEAST_GAIN), MOST_GAIN)


@inlined
def _error(model: Records) -> float:
    total = 0.0
    for each in model:
        total += each.measured - each.gain * (2 * each.shared - each.gain * each.own)
    return total
