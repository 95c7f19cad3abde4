"""Measures a base's velocity from its odometry, and learns how it responds to twists."""

import math
from collections import deque
from itertools import chain

import numpy as np

from drvg.arrays import Floats
from drvg.control.dynamics import BaseState, Response, TwistLimits, lag_shares, stepped
from drvg.control.model_bank import DELAYS, LAGS, advance_bank, make_bank, mean_twist
from drvg.geometry.pose import Pose, relative, wrap_angle
from drvg.kinematics.twist import STOP, Twist
from drvg.stamps import SECOND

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
        response: The model that fits the base best so far.
        period: The usual seconds between two poses.
        has_jumped: Whether the odometry was reset at the last pose.
    """

    def __init__(self, limits: TwistLimits) -> None:
        self._scale = np.array([limits.forward, limits.forward, limits.turn])
        self._bank = make_bank()
        self._sent: deque[tuple[int, Twist]] = deque([(0, STOP)])
        self._last: tuple[int, Pose] | None = None
        """This is the last pose that the velocity was measured to."""
        self._newest: tuple[int, Pose] | None = None
        self.period, self.has_jumped = 0.0, False
        self._unexplained = np.zeros(3)
        self.velocity = STOP
        self.response = Response(float(DELAYS[-1]), LAGS[-1], 1.0, 1.0)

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
        times, twists = self._history(stamp)
        row, column = advance_bank(self._bank, times, twists / self._scale, measured, seconds)
        model = self._bank[row, column]
        gains = model["gain"]
        self.response = Response(float(DELAYS[row]), LAGS[column], *gains[1:].tolist())
        surprise = measured - gains * model["mean"] - self._unexplained
        self._unexplained += -math.expm1(-seconds / SMOOTHING) * surprise
        estimate = (gains * model["velocity"] + self._unexplained) * self._scale
        self.velocity = Twist(*estimate.tolist())

    def forecast(self) -> BaseState:
        """Return the state in which a twist that is sent now will find the base."""
        assert self._newest is not None
        (stamp, pose), response = self._newest, self.response
        state = BaseState(pose.x, pose.y, pose.theta, self.velocity, self.command)
        if steps := math.ceil(response.delay / 0.1):
            seconds = response.delay / steps
            shares, (times, twists) = lag_shares(response, seconds), self._history(stamp)
            for step in range(steps, 0, -1):
                twist = Twist(*mean_twist(times, twists, -step * seconds, (1 - step) * seconds))
                state = stepped(state._replace(command=twist), twist, response, shares, seconds)
        return state._replace(command=self.command)

    def _history(self, stamp: int) -> tuple[Floats, Floats]:
        """Return when each recent twist was sent, in seconds from a stamp, and the twists."""
        times = np.array([(sent - stamp) / SECOND for sent, _ in self._sent])
        return times, np.fromiter(chain.from_iterable(x for _, x in self._sent), float).reshape(
            -1, 3
        )
