"""The bridge on the wall clock, with a pseudo-terminal for its radio."""

import math
import os
import termios
import tty
from contextlib import contextmanager, suppress

import pytest

pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")

from geometry_msgs.msg import TwistStamped
from micromvp.rig import EXAMPLE
from ros.harness import probed

from drvg.kinematics.twist import Twist
from drvg.ros.bringup.micromvp_stack import BRIDGE
from drvg.ros.runtime import convert, qos

IDEAL = {"config": str(EXAMPLE), "dead_band": 0.0, "creep_speed": 0.0, "max_thrust": 1.0}
V4_STOP = bytes.fromhex("AA550020" + 32 * "00" + "20")
V4_AHEAD = bytes.fromhex("AA550020" + 8 * "00" + "4040" + 22 * "00" + "20")
XBEE_STOP = b"C" + bytes(20) + b"M"


class Radio:
    def __init__(self, probe, master):
        self.probe, self.master, self.heard = probe, master, b""
        self._cmd_vel = probe.create_publisher(TwistStamped, "cmd_vel", qos.LATEST)
        probe.wait_until(self._cmd_vel.get_subscription_count)

    def listen(self):
        with suppress(BlockingIOError):
            while True:
                self.heard += os.read(self.master, 65536)
        return self.heard

    def command(self, twist, stamp=0):
        header = convert.to_header("base_link", stamp)
        self._cmd_vel.publish(convert.to_cmd_vel(TwistStamped, Twist(*twist), header))

    def wait_for(self, frame):
        count = self.listen().count(frame)
        self.probe.wait_until(lambda: self.listen().count(frame) > count)


@contextmanager
def bridge(**parameters):
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    try:
        with probed(
            {BRIDGE: IDEAL | {"port": os.ttyname(slave), "car_id": 3} | parameters}
        ) as probe:
            yield Radio(probe, master)
    finally:
        os.close(master)
        os.close(slave)


def test_a_bad_twist_and_a_shutdown_each_send_stop():
    # With so long a timeout, only a twist's own fault can stop the car.
    with bridge(cmd_vel_timeout=1000) as radio:
        radio.wait_for(V4_STOP)
        assert termios.tcgetattr(radio.master)[5] == termios.B115200
        # A twist is lost until the bridge too has discovered the publisher.
        radio.probe.wait_until(lambda: radio.command((0.05, 0, 0)) or V4_AHEAD in radio.listen())
        long_ago = radio.probe.now() - 2000 * convert.SECOND
        for bad in [((math.nan, 0, 0), 0), ((0.05, 0.01, 0), 0), ((0.05, 0, 0), long_ago)]:
            radio.command((0.05, 0, 0))
            radio.wait_for(V4_AHEAD)
            radio.command(*bad)
            radio.wait_for(V4_STOP)
        radio.command((0.05, 0, 0))
        radio.wait_for(V4_AHEAD)
        radio.probe.nodes[BRIDGE].terminate()
        assert radio.probe.nodes[BRIDGE].wait(60) == 0
        assert radio.listen().endswith(V4_AHEAD + 3 * V4_STOP)
        assert radio.heard.replace(V4_AHEAD, b"").replace(V4_STOP, b"") == b""


def test_an_xbee_car_is_stopped_when_twists_cease_and_on_shutdown():
    turning = bytes.fromhex("43000000009F3F00000000000000000000000000004D")
    with bridge(protocol="xbee") as radio:
        radio.wait_for(XBEE_STOP)
        assert termios.tcgetattr(radio.master)[5] == termios.B57600
        while turning not in radio.listen():
            radio.command((0.0125, 0, -0.075 / 0.042))
            radio.wait_for(b"M")
        radio.wait_for(XBEE_STOP)
        radio.probe.nodes[BRIDGE].terminate()
        radio.probe.nodes[BRIDGE].wait(60)
        assert radio.listen().endswith(XBEE_STOP + 22 * b"\x45")
