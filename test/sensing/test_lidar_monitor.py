"""A scan with no return is believed only where earlier scans agree."""

import math
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest
import shapely

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.lidar_monitor import MOST_REMEMBERED, LidarMonitor
from drvg.sensing.simulated_lidar import SimulatedLidar

ROBOT = Footprint([[-0.3, -0.2], [0.3, -0.2], [0.3, 0.2], [-0.3, 0.2]])
FIELD = shapely.box(-1000, -1000, 1000, 1000)
HOME = Pose(0.0, 0.0, 0.0)
RANGE = 8.0
NEVER_WORKED, HAS_FAILED = "set start_in_open_field to true", "although obstacles were seen"


def wall_at(x):
    return shapely.box(x, -20, x + 0.2, 20)


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius)


CENTRED = Mount()


class Rig:
    """A lidar with a beam for each degree, and its monitor."""

    def __init__(self, degrees=360, mount=CENTRED, **options):
        self.monitor = LidarMonitor(LidarPerception(ROBOT), **options)
        self.lidar = SimulatedLidar(
            FIELD, mount, field_of_view=math.radians(degrees), beams=degrees, range_max=RANGE
        )

    def look(self, *obstacles, pose=HOME, own=()):
        """Check one sweep, with these ranges on its first beams. Return whether it had a return."""
        self.lidar.set_world(FIELD - shapely.union_all([*obstacles, shapely.Polygon()]))
        sweep = self.lidar.sweep(pose)
        sweep.ranges[: len(own)] = own
        self.monitor.check(sweep, self.lidar.mount, pose)
        return bool(np.isfinite(sweep.ranges).any())

    def assert_refuses(self, cause, **options):
        with pytest.raises(BadInput, match=cause):
            self.look(**options)


def test_a_lidar_that_never_had_a_return_is_believed_only_in_an_open_field():
    Rig().assert_refuses(NEVER_WORKED)
    assert not Rig(start_in_open_field=True).look()


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("degrees", [360, 270, 60])
@pytest.mark.parametrize("obstacle", [wall_at(0.4), wall_at(6), disc(3, 0, 0.15)])
def test_a_lidar_that_fails_is_refused_until_it_recovers(obstacle, degrees, is_open):
    rig = Rig(degrees, start_in_open_field=is_open)
    for _ in range(2):
        assert rig.look(obstacle)
        for _ in range(3):
            rig.assert_refuses(HAS_FAILED)


@pytest.mark.parametrize("mount", [Mount(0.2, 0.1, 2.0), Mount(0.2, 0.1, 2.0, upside_down=True)])
def test_returns_are_remembered_where_they_are_on_the_map(mount):
    rig, pose = Rig(90, mount), Pose(300.0, -200.0, -2.0)
    assert rig.look(disc(303, -200, 0.3), pose=pose)
    assert not rig.look(pose=pose._replace(theta=0.0))
    rig.assert_refuses(HAS_FAILED, pose=pose)


@pytest.mark.parametrize("own", [[0.2] * 20, [0.32], [-math.inf] * 5, [math.nan] * 5], ids=str)
def test_returns_from_the_robot_itself_do_not_show_that_the_lidar_works(own):
    rig = Rig()
    rig.assert_refuses(NEVER_WORKED, own=own)
    assert rig.look(wall_at(3), own=own)
    rig.assert_refuses(HAS_FAILED, own=own)


@pytest.mark.parametrize("degrees", [360, 270])
def test_a_robot_drives_out_into_an_open_field_but_not_back_to_a_wall_that_it_cannot_see(degrees):
    rig = Rig(degrees)
    way = np.arange(0, -12, -0.1)
    seen = [rig.look(wall_at(1), pose=Pose(x, 0.0, math.pi)) for x in way]
    assert (seen[0], seen[-1]) == (True, False)
    for x in way[way < -7][::-1]:
        rig.look(pose=Pose(x, 0.0, 0.0))
    rig.assert_refuses(HAS_FAILED, pose=Pose(-4.0, 0.0, 0.0))


@pytest.mark.parametrize("obstacle", [wall_at(7.7), disc(7.2, 0, 0.3)], ids=["wall", "barrel"])
def test_a_lidar_that_fails_far_from_an_obstacle_is_refused_on_the_way_there(obstacle):
    rig = Rig()
    assert rig.look(obstacle)
    assert not rig.look()
    rig.assert_refuses(HAS_FAILED, pose=Pose(2.0, 0.0, 0.0))


def test_a_wall_that_went_into_the_blind_sector_is_missed_when_the_robot_turns_back():
    rig, wall = Rig(180), shapely.box(2, -1, 2.2, 1)
    seen = [rig.look(wall, pose=Pose(0.0, 0.0, turn)) for turn in np.arange(0, 3, 0.1)]
    assert (seen[0], seen[-1]) == (True, False)
    rig.assert_refuses(HAS_FAILED)


def test_a_thin_post_may_slip_between_the_beams_but_a_forest_of_them_may_not():
    rig = Rig(start_in_open_field=True)
    seen = [rig.look(disc(5, 1, 0.03), pose=Pose(x, 0.0, 0.0)) for x in np.arange(0, 3, 0.05)]
    assert (True, False) in pairwise(seen)
    bearings = np.radians(np.arange(0, 360, 20))
    assert rig.look(*(disc(5 * math.cos(at), 5 * math.sin(at), 0.02) for at in bearings))
    rig.assert_refuses(HAS_FAILED)


@pytest.mark.parametrize(
    ("degrees", "step", "later"),
    [(360, (0.3, 0), Pose(5.0, 1.0, 0.0)), (180, (-0.3, 0), Pose(0.0, 0.0, math.pi / 2))],
    ids=["out of range", "into the blind sector"],
)
def test_a_walker_who_leaves_the_view_is_not_missed_later(degrees, step, later):
    rig = Rig(degrees)
    seen = [rig.look(disc(*(2, 1) + count * np.array(step), 0.25)) for count in range(30)]
    assert (seen[0], seen[-1]) == (True, False)
    assert not rig.look(pose=later)


ROOM = shapely.box(-3, -3, 3, 3) - shapely.box(-2, -2, 2, 2)


@pytest.mark.parametrize("obstacle", [ROOM, disc(3, 0, 0.3)], ids=["room", "barrel"])
def test_a_stray_return_does_not_make_a_failed_lidar_count_as_working(obstacle):
    rig = Rig()
    rig.assert_refuses(NEVER_WORKED, own=[0.6])
    rig.assert_refuses(NEVER_WORKED)
    assert rig.look(obstacle)
    rig.assert_refuses(HAS_FAILED, own=[0.6])
    rig.assert_refuses(HAS_FAILED)


@pytest.mark.parametrize("beams", [1, 2, 9, 10, 25, 200])
def test_a_lidar_that_fails_in_the_middle_of_a_sweep_is_refused_from_the_next(beams):
    rig = Rig(270)
    assert rig.look(ROOM)
    with suppress(BadInput):
        rig.look(own=rig.lidar.sweep(HOME).ranges[:beams])
    for _ in range(2):
        rig.assert_refuses(HAS_FAILED)


def test_a_walker_shows_that_the_lidar_works_after_a_lorry_has_left_unseen():
    rig = Rig()
    assert rig.look(shapely.box(3, -4, 5, 4))
    rig.assert_refuses(HAS_FAILED)
    seen = [rig.look(disc(-1 - 0.15 * count, 0, 0.25)) for count in range(60)]
    assert (seen[0], seen[-1]) == (True, False)


def test_the_memory_is_bounded():
    rig, hall = Rig(90), [shapely.box(-1, y, 900, y + 1) for y in (-3, 2)]
    for x in range(0, 800, 8):
        rig.look(*hall, pose=Pose(x, 0.0, 0.0))
    assert len(rig.monitor) == MOST_REMEMBERED
