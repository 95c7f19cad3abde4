import math

import numpy as np
import pytest

from drvg.control.dynamics import TwistLimits
from drvg.control.estimator import ResponseEstimator
from drvg.geometry.pose import ORIGIN, Pose
from drvg.kinematics.twist import Twist, advance
from drvg.simulation.imperfect import Flaws, Motors
from drvg.stamps import SECOND

LIMITS = TwistLimits(1.0, 0.4, 0.0, 1.0, 1.0, 2.0)


def slalom(flaws, period=0.05, noise=0.0):
    """Yield the estimator and the motors at each pose of a drive that speeds up and weaves."""
    estimator, motors, pose = ResponseEstimator(LIMITS), Motors(flaws), ORIGIN
    rng = np.random.default_rng(0)
    for step in range(round(6 / period)):
        time = step * period
        estimator.observe(Pose.of(pose + rng.normal(0, noise, 3)), round(time * SECOND))
        yield estimator, motors
        twist = Twist(min(time, 1.0), 0.0, 0.6 * math.sin(2 * time))
        estimator.note_sent(twist, round(time * SECOND))
        pose = advance(pose, motors.drive(twist, period), period)


@pytest.mark.parametrize("period", [0.02, 0.05, 0.1])
@pytest.mark.parametrize(
    ("delay", "lag", "gain"), [(0, 0, 1), (0.1, 0.15, 0.9), (0.3, 0.05, 1.1), (0.05, 0.5, 1)]
)
def test_it_learns_how_late_and_how_fast_the_base_is(period, delay, lag, gain):
    *_, (estimator, motors) = slalom(Flaws(delay=delay, lag=lag, gain=gain), period)
    response = estimator.response
    assert response.delay + response.lag == pytest.approx(delay + lag, abs=0.05)
    assert response.gain == pytest.approx(gain, abs=0.03)
    assert [*estimator.velocity] == pytest.approx([*motors.velocity], abs=0.02 + period)


@pytest.mark.parametrize("noise", [0, 0.002])
def test_it_never_takes_a_base_at_speed_for_much_quicker_than_it_is(noise):
    for estimator, motors in slalom(Flaws(delay=0.15, lag=0.25), noise=noise):
        if motors.velocity.forward > 0.25:
            assert estimator.response.delay + estimator.response.lag > 0.33


def test_it_measures_a_base_that_something_else_moves_but_not_a_reset_of_its_odometry():
    estimator = ResponseEstimator(LIMITS)
    for step in range(20):
        estimator.observe(Pose(0.025 * step, 0.0, 0.0), step * SECOND // 20)
    assert estimator.velocity == pytest.approx((0.5, 0, 0), abs=0.01)
    estimator.observe(Pose(-30.0, 0.0, 0.0), SECOND)
    assert estimator.has_jumped
    assert estimator.velocity == pytest.approx((0.5, 0, 0), abs=0.01)


def test_a_pose_that_is_stamped_just_after_the_last_does_not_upset_the_velocity():
    estimator = ResponseEstimator(LIMITS)
    for step in range(40):
        stamp = step * SECOND // 20 - (step == 30) * 49 * SECOND // 1000
        estimator.observe(Pose(0.05 * step, 0.0, 0.0), stamp)
        assert not estimator.has_jumped
        if step > 10:
            assert estimator.velocity.forward == pytest.approx(1, abs=0.05)
