"""Measures a base's velocity from its odometry, and learns how it responds to twists.

A bank of models, each with its own delay and lag, is fed the twists that were sent. Of those that
explain the odometry about equally well, the slowest is used. So the estimate starts out cautious.
"""

import math
from collections import deque

import numpy as np

from drvg.arrays import Floats
from drvg.control.dynamics import BaseState, Response, TwistLimits, lag_shares, stepped
from drvg.geometry.pose import Pose, relative, wrap_angle
from drvg.kinematics.twist import STOP, Twist
from drvg.stamps import SECOND

DELAYS = np.linspace(0.0, 0.5, 21)
LAGS = np.array([0.005, 0.04, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.55, 0.75])
"""The bank has a model for each pair of these, in seconds."""
MEMORY = 30.0
"""Evidence fades over this many seconds of driving."""
TIE = 1.15
"""A model is as good as the best if its squared error is at most this factor larger."""
LEAST_EVIDENCE = 1e-5
"""So is one whose squared error is at most this much larger."""
GAIN_PRIOR = 0.1
"""The gains start at 1, with the weight of this many seconds at full speed."""
GAIN_RANGE = (0.6, 1.4)
SMOOTHING = 0.1
"""What the model does not explain of the measured velocity is averaged over this many seconds."""
LONGEST_GAP = 0.5
"""Two poses that lie more seconds apart than this say nothing of the velocity."""
SHORTEST_GAP = 0.5
"""Nor do two that lie under this share of the usual period apart: they were stamped on receipt."""
IMPOSSIBLE = 5.0
"""Odometry that moves at this many times the top speed has been reset."""


class ResponseEstimator:
    """Tell it of every pose and of every twist that is sent.

    Attributes:
        velocity: The base's present velocity.
        period: The usual seconds between two poses.
        has_jumped: Whether the odometry was reset at the last pose.
    """

    def __init__(self, limits: TwistLimits) -> None:
        self._scale = np.array([limits.forward, limits.forward, limits.turn])
        bank = (len(DELAYS), len(LAGS))
        self._models = np.zeros((*bank, 3))
        """Each model's velocity, as a share of the limits."""
        self._sums = np.zeros((3, *bank, 2))
        """The sums of model times model, model times odometry, and odometry times odometry."""
        self._slowness = DELAYS[:, None] + LAGS
        self._sent: deque[tuple[int, Twist]] = deque([(0, STOP)])
        self._last: tuple[int, Pose] | None = None
        """This is the last pose that the velocity was measured to."""
        self._newest: tuple[int, Pose] | None = None
        self.period, self.has_jumped = 0.0, False
        self._unexplained = np.zeros(3)
        self.velocity = STOP
        self._choose()

    @property
    def command(self) -> Twist:
        """The twist that was sent last."""
        return self._sent[-1][1]

    def note_sent(self, twist: Twist, stamp: int) -> None:
        self._sent.append((max(stamp, self._sent[-1][0]), twist))

    def observe(self, pose: Pose, stamp: int) -> None:
        """Take in a pose of the odometry frame."""
        last, newest, self._newest, self.has_jumped = self._last, self._newest, (stamp, pose), False
        if last is None or newest is None or not 0 < stamp - newest[0] <= LONGEST_GAP * SECOND:
            self._last, self._sent = self._newest, deque([(stamp, self.command)])
            return  # the base is taken to go on as it was
        gap, seconds = (stamp - newest[0]) / SECOND, (stamp - last[0]) / SECOND
        self.period += (gap - self.period) * (0.05 if self.period else 1.0)
        if seconds < SHORTEST_GAP * self.period:
            return
        self._last, turn = self._newest, wrap_angle(pose.theta - last[1].theta)
        shift = relative(pose, last[1]._replace(theta=last[1].theta + turn / 2))
        moved = np.array([shift.x, shift.y, turn]) / self._scale
        self.has_jumped = bool(np.abs(moved).max() > IMPOSSIBLE * max(seconds, SMOOTHING))
        measured = np.array(self.velocity) / self._scale if self.has_jumped else moved / seconds
        while len(self._sent) > 1 and self._sent[1][0] < last[0] - DELAYS[-1] * SECOND:
            self._sent.popleft()
        inputs = self._mean_twists(stamp, -DELAYS, seconds)[:, None] / self._scale
        at_end = -np.expm1(-seconds / LAGS)[:, None]
        means = inputs + (self._models - inputs) * (at_end * LAGS[:, None] / seconds)
        self._models += at_end * (inputs - self._models)
        if inputs.any():  # a base that someone else drives says nothing about its response
            self._learn(means, measured, seconds)
        gains = np.array([self.response.gain, self.response.gain, self.response.turn_gain])
        surprise = measured - gains * means[self._chosen] - self._unexplained
        self._unexplained += -math.expm1(-seconds / SMOOTHING) * surprise
        estimate = (gains * self._models[self._chosen] + self._unexplained) * self._scale
        self.velocity = Twist(*estimate.tolist())

    def forecast(self) -> BaseState:
        """Return the state in which a twist that is sent now will find the base."""
        assert self._newest is not None
        (stamp, pose), response = self._newest, self.response
        state = BaseState(pose.x, pose.y, pose.theta, self.velocity, self.command)
        if steps := math.ceil(response.delay / 0.1):
            seconds = response.delay / steps
            shares, ends = (
                lag_shares(response, seconds),
                np.linspace(seconds - response.delay, 0.0, steps),
            )
            for row in self._mean_twists(stamp, ends, seconds).tolist():
                twist = Twist(*row)
                state = stepped(state._replace(command=twist), twist, response, shares, seconds)
        return state._replace(command=self.command)

    def _mean_twists(self, stamp: int, ends: Floats, seconds: float) -> Floats:
        """Return the mean twist sent in intervals of one length, whose ends count from a stamp."""
        times = np.array([(sent - stamp) / SECOND for sent, _ in self._sent] + [math.inf])
        times[0] = -math.inf
        held = np.diff(times.clip(ends[:, None] - seconds, ends[:, None]))
        means: Floats = held @ np.array([twist for _, twist in self._sent]) / seconds
        return means

    def _learn(self, means: Floats, measured: Floats, seconds: float) -> None:
        products = np.stack(
            [means * means, means * measured, np.broadcast_to(measured**2, means.shape)]
        )
        products[..., 1] += products[..., 0]  # the two linear axes share one gain
        self._sums += seconds * (products[..., 1:] - self._sums / MEMORY)
        self._choose()

    def _choose(self) -> None:
        own, shared, measured = self._sums
        gains = ((shared + GAIN_PRIOR) / (own + GAIN_PRIOR)).clip(*GAIN_RANGE)
        errors = (measured - gains * (2 * shared - gains * own)).sum(axis=2)
        is_good = errors <= TIE * errors.min() + LEAST_EVIDENCE
        self._chosen = row, column = divmod(int((is_good * self._slowness).argmax()), len(LAGS))
        self.response = Response(
            float(DELAYS[row]), float(LAGS[column]), *gains[row, column].tolist()
        )
