"""Finds a cheap sequence of twists by random shooting, starting from the last step's sequence.

Each candidate is a change to the best so far, and replaces it if it is cheaper. Most are small and
smooth. The others hold one twist for a while and then steer for the target, which finds the plans
that no small change leads to, such as backing up first or passing a person on the other side.
"""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.control.predictive.rollout import Problem, Steering, rollout_cost
from drvg.control.safety import TwistPlan
from drvg.jit import helper, kernel
from drvg.kinematics.twist import Twist

STEPS = 24
"""A plan has this many twists."""
RESTARTS, REFINEMENTS = 32, 96
"""Each step tries this many new sequences, and then that many small changes."""
COMMITMENT = 0.02
"""A new sequence must save this many seconds, so that the robot does not dither between two."""
DRAWS = 8


class Optimizer:
    """An optimizer keeps one plan, and improves it at each step. Its random numbers are seeded."""

    def __init__(self, horizon: float) -> None:
        self.plan = TwistPlan(np.zeros((STEPS, 3)), horizon / STEPS)
        self._candidate = np.zeros((STEPS, 3))
        self._random = np.random.default_rng(0)

    def hold(self, twist: Twist) -> None:
        """Replace the plan by one twist throughout."""
        self.plan.twists[:] = twist

    def advance(self, seconds: float) -> None:
        """Shift the plan by the time that has passed."""
        twists, share = self.plan.twists, min(seconds / self.plan.step, 1.0)
        twists[:-1] += share * (twists[1:] - twists[:-1])

    def improve(self, problem: Problem) -> None:
        draws = self._random.random((RESTARTS + REFINEMENTS, DRAWS))
        _improve(problem, self.plan.twists, self._candidate, draws)

    @property
    def first_twist(self) -> Twist:
        """The twist that the plan reaches after its first step."""
        return Twist(*self.plan.twists[0].tolist())


@kernel
def _improve(problem: Problem, best: Floats, candidate: Floats, draws: Floats) -> None:
    least = math.inf
    for trial in range(-2, len(draws)):
        for row in range(STEPS):
            for axis in range(3):
                candidate[row, axis] = best[row, axis] if trial != -1 else 0.0
        law, gain = Steering(STEPS, 0.0, 0.0, 0.0), 0.0
        if trial >= RESTARTS:
            _perturb(problem, candidate, draws[trial])
        elif trial >= 0:
            law, gain = _restart(problem, candidate, draws[trial]), COMMITMENT
        cost = rollout_cost(problem, candidate, law, least - gain)
        if cost < least - gain:
            least = cost
            for row in range(STEPS):
                for axis in range(3):
                    best[row, axis] = candidate[row, axis]


@helper
def _restart(problem: Problem, twists: Floats, draws: Floats) -> Steering:
    """Keep the start of a sequence or replace it by one twist, and return the law to go on with."""
    limits, first_step = problem.limits, int(STEPS * draws[0] ** 2)
    if draws[1] < 0.6:
        forward = (1.6 * draws[2] - 0.45) * limits.forward * (abs(draws[2] - 0.28) > 0.06)
        turn = (2 * draws[3] - 1) * abs(2 * draws[3] - 1) * 1.2 * limits.turn
        for row in range(first_step):
            twists[row, 0], twists[row, 2] = forward, turn
            twists[row, 1] = (2 * draws[4] - 1) ** 3 * limits.sideways
    return Steering(
        first_step, min(0.2 + 1.4 * draws[5], 1.0), 0.1 + 0.8 * draws[6], 1 + 3 * draws[7]
    )


@helper
def _perturb(problem: Problem, twists: Floats, draws: Floats) -> None:
    """Add a smooth bump, or a bump and its opposite, to one axis of a sequence."""
    limits = problem.limits
    axis = 2 if draws[0] < 0.55 else int(limits.sideways > 0 and draws[0] > 0.8)
    scale = limits.turn if axis == 2 else limits.forward
    height = math.copysign(scale * 0.6 * 0.015 ** draws[1], draws[2] - 0.5)
    centre, width = (STEPS + 2) * draws[3] ** 1.5 - 1, 2 + 10 * draws[4] ** 2
    for row in range(max(math.ceil(centre - width), 0), min(int(centre + width) + 1, STEPS)):
        offset = (row - centre) / width
        bump = (1 - offset * offset) ** 2 * (3.5 * offset if draws[5] < 0.4 else 1.0)
        if draws[6] < 0.25:  # the same curve, faster or slower
            for each in range(3):
                twists[row, each] *= 1 + bump * height / scale
        else:
            twists[row, axis] += bump * height
