"""The serial line and the virtual car, on pseudo-terminals and a clock of the test's own."""

import os
import select
import termios
import tty

import pytest

from drvg.control.health import Level
from drvg.errors import BadInput
from drvg.micromvp.base.frames import EspNow, Thrusts
from drvg.micromvp.base.link import Link
from drvg.micromvp.virtual.car import VirtualCar
from drvg.micromvp.virtual.firmware import AccessPoint
from drvg.world.load import load_scenario

AHEAD = EspNow(1).frame(Thrusts(0.5, 0.5))
PERIOD = 1 / 30


class Line:
    def __init__(self, folder, port):
        self.access_point = AccessPoint(folder / "tty1")
        self.link = Link(str(folder / port), 115200, reports=True)
        self.time = 0.0

    def run(self, seconds, frame=AHEAD):
        """The packets that are broadcast meanwhile."""
        packets = []
        for _ in range(round(seconds / PERIOD)):
            self.time += PERIOD
            self.link.send(frame, self.time)
            packets += self.access_point.poll(self.time)
        return packets

    @property
    def health(self):
        return self.link.health(self.time)


@pytest.fixture
def connect(tmp_path):
    lines = []
    yield lambda port="tty1": lines.append(Line(tmp_path, port)) or lines[-1]
    for line in lines:
        line.link.close(b"")
        line.access_point.unplug()


@pytest.fixture
def stranger(tmp_path):
    """The far end of tty0, which is some other device."""
    master, slave = os.openpty()
    tty.setraw(slave)
    (tmp_path / "tty0").symlink_to(os.ttyname(slave))
    yield master
    os.close(master)
    os.close(slave)


def test_frames_wait_for_the_boot_and_then_arrive_and_are_counted(connect):
    line = connect()
    assert line.run(1.9) == []
    assert line.health.level == Level.WARN
    assert set(line.run(3)) == {(0, AHEAD[4:36])}
    assert line.link.counters["frame_ok"] == pytest.approx(30, abs=1)
    assert line.health.level == Level.OK


def test_a_pattern_finds_the_access_point_and_writes_to_nothing_else(connect, stranger):
    line = connect("tty*")
    line.run(0.5)
    os.write(stranger, b"$GPGGA,\xff\xfe\n")
    assert line.run(3)
    assert line.link.port.endswith("tty1")
    assert not select.select([stranger], [], [], 0)[0]


def test_a_named_port_that_never_reports_is_an_error(connect, stranger):
    line = connect("tty0")
    line.run(6)
    assert (line.health.level, "no reports" in line.health.message) == (Level.ERROR, True)


def test_the_older_firmware_is_named_and_sent_nothing(connect, stranger):
    line = connect("tty0")
    for _ in range(5):
        line.run(0.9)
        os.write(stranger, b"[STATUS] clients=0\n")
    line.run(PERIOD)
    assert "Wi-Fi firmware" in line.health.message
    assert not select.select([stranger], [], [], 0)[0]


def test_a_device_that_stops_reading_is_dropped(connect, stranger):
    line = connect("tty0")
    line.run(2.5)
    line.run(PERIOD, 100_000 * AHEAD)
    assert (line.link.port, "timeout" in line.health.message) == ("", True)


@pytest.mark.parametrize("port", ["tty1", "tty*"])
def test_it_reconnects_and_sends_nothing_from_before(connect, port):
    line = connect(port)
    assert line.run(3)
    line.access_point.unplug()
    line.run(1)
    assert line.health.level == Level.ERROR
    line.access_point.plug_in()
    back = EspNow(1).frame(Thrusts(-0.5, -0.5))
    assert set(line.run(4, back)) == {(0, back[4:36])}


def test_two_bridges_do_not_share_a_port(connect, tmp_path):
    connect().run(3)
    second = Link(str(tmp_path / "tty1"), 115200, reports=True)
    second.send(AHEAD, 0.0)
    assert "lock" in second.health(0.0).message


@pytest.mark.parametrize(
    ("frame", "counter"), [(AHEAD[:-1] + b"\x00", "bad_ck"), (b"\xaa\x55\x00\x1f", "bad_len")]
)
def test_damaged_frames_are_dropped_and_reported(connect, frame, counter):
    line = connect()
    assert line.run(5, frame) == []
    assert line.link.counters[counter] > 25
    assert line.health.level == Level.WARN


def test_an_xbee_cannot_be_searched_for(tmp_path):
    with pytest.raises(BadInput, match="name its port"):
        Link(str(tmp_path / "tty*"), 57600, reports=False)


def speeds_after(frame):
    """The car's twist every 10 ms after a single frame."""
    car, twists = VirtualCar(load_scenario("tabletop-1")), []
    car.hear([(frame[2], frame[4:36])], 0.0)
    for step in range(50):
        car.drive(step / 100, 0.01)
        twists.append(car.twist)
    return twists


def test_the_car_acts_late_has_a_yaw_bias_and_stops_by_itself():
    twists = speeds_after(AHEAD)
    forward = [twist.forward for twist in twists]
    assert forward[5] == 0 < forward[6]
    assert forward.index(max(forward)) == 25  # 200 ms after it began
    assert max(forward) == pytest.approx(0.046, abs=0.001)
    assert twists[25].turn > 0.05
    assert forward[45] == 0


@pytest.mark.parametrize(
    ("car", "thrust", "moves"), [(1, 0.10, False), (1, 0.12, True), (2, 1, False), (11, 1, False)]
)
def test_the_car_has_a_dead_band_and_obeys_only_its_own_slot(car, thrust, moves):
    twists = speeds_after(EspNow(car).frame(Thrusts(-thrust, thrust)))
    assert (max(twist.turn for twist in twists) > 0) == moves


def test_a_plug_that_is_pulled_while_the_port_opens_is_survived(connect, monkeypatch):
    line, configure = connect(), termios.tcsetattr

    def pulled(*arguments):
        monkeypatch.undo()
        line.access_point.unplug()
        configure(*arguments)

    monkeypatch.setattr(termios, "tcsetattr", pulled)
    line.run(1)
    assert line.health.level == Level.ERROR
    line.access_point.plug_in()
    assert line.run(4)
