import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from micromvp.rig import EXAMPLE

from drvg.control.errors import Undrivable
from drvg.errors import BadInput
from drvg.kinematics.twist import STOP, Twist
from drvg.micromvp.base.frames import IDLE, EspNow, Thrusts, XBee
from drvg.micromvp.base.wheels import Wheels
from drvg.micromvp.config import load_platform

PLATFORM = load_platform(EXAMPLE)
IDEAL = Wheels(PLATFORM, dead_band=0.0, creep_speed=0.0, max_thrust=1.0)


@pytest.mark.parametrize(
    ("radio", "thrusts", "expected"),
    [
        (EspNow(1), (0, 0), "AA550020" + 32 * "00" + "20"),
        (EspNow(3), (0.5, 0.5), "AA550020" + 8 * "00" + "4040" + 22 * "00" + "20"),
        (EspNow(12), (-0.5, 0.5), "AA550120" + 5 * "00" + "C040" + 25 * "00" + "A1"),
        (XBee(3), (0.5, -0.25), "43" + "000000009F3F0000000000000000000000000000" + "4D"),
    ],
)
def test_the_platforms_frames_byte_for_byte(radio, thrusts, expected):
    assert radio.frame(Thrusts(*thrusts)) == bytes.fromhex(expected)


def test_thrust_beyond_full_never_spills_into_the_reverse_bit():
    assert EspNow(1).frame(Thrusts(7, -7))[6:8] == b"\x7f\xff"
    assert XBee(1).frame(Thrusts(7, -7))[1:3] == b"\xff\x7f"


def test_a_shorter_level_moves_a_car_to_the_next():
    assert EspNow(6, cars_per_level=5).frame(Thrusts(1, 0)) == EspNow(11).frame(Thrusts(1, 0))


@pytest.mark.parametrize(("radio", "car"), [(EspNow, 0), (EspNow, 2561), (XBee, 11)])
def test_a_car_that_no_frame_can_reach_is_refused(radio, car):
    with pytest.raises(BadInput, match="car_id"):
        radio(car)


def test_ideal_wheels_follow_the_kinematics():
    assert IDEAL.thrusts(Twist(0.05, 0, 1.0)) == pytest.approx((0.29, 0.71))


@given(st.floats(-5, 5), st.floats(-200, 200))
def test_a_saturated_wheel_keeps_the_arc(forward, turn):
    thrusts = np.array(Wheels(PLATFORM, 0.1, 0.0, 0.55).thrusts(Twist(forward, 0, turn)))
    left, right = np.sign(thrusts) * (np.abs(thrusts) - 0.1) / 0.9 * 0.1
    share = 0.05 / max(0.05, abs(forward) + 0.021 * abs(turn))
    assert np.abs(thrusts).max() <= 0.55 + 1e-12
    driven = (left + right) / 2, (right - left) / 0.042
    assert driven == pytest.approx((share * forward, share * turn), abs=1e-9)


@pytest.mark.parametrize("speed", [0.0006, -0.003, 0.006])
def test_below_a_creep_the_wheels_are_pulsed_at_the_dead_band(speed):
    wheels = Wheels(PLATFORM, dead_band=0.12, creep_speed=0.006)
    lefts = np.array([wheels.thrusts(Twist(speed, 0, 0)).left for _ in range(100)])
    assert set(np.abs(lefts)) <= {0.0, 0.12}
    assert 0.006 * np.sign(lefts).mean() == pytest.approx(speed, abs=1e-4)
    assert wheels.thrusts(STOP) == IDLE


def test_a_wheel_that_is_wired_backwards_is_driven_backwards():
    platform = replace(PLATFORM, actuation=replace(PLATFORM.actuation, invert_left=True))
    left, right = Wheels(platform).thrusts(Twist(0.03, 0, 0))
    assert right == -left > 0


@pytest.mark.parametrize(
    "twist", [(math.nan, 0, 0), (0, math.nan, 0), (0, 0, math.inf), (0.03, 0.001, 0)]
)
def test_a_twist_that_is_not_finite_or_goes_sideways_is_refused(twist):
    with pytest.raises(Undrivable):
        IDEAL.thrusts(Twist(*twist))


@pytest.mark.parametrize("mistake", [{"dead_band": 0.7}, {"max_thrust": 1.5}, {"creep_speed": 1.0}])
def test_a_senseless_motor_parameter_is_named(mistake):
    with pytest.raises(BadInput, match=next(iter(mistake))):
        Wheels(PLATFORM, **mistake)
