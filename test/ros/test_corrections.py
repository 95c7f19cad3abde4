from contextlib import contextmanager, nullcontext

import numpy as np
import pytest
from ros.harness import probe_in
from tf2_msgs.msg import TFMessage

from drvg.control.rest_to_rest import OffRoute
from drvg.geometry.pose import Pose
from drvg.ros.bringup.processes import unused_domain
from drvg.ros.navigation.corrections import Corrections
from drvg.ros.runtime import convert, qos

AHEAD = Pose(1, 0, 0)


@pytest.mark.parametrize("odom", ["odom", "odom_combined"])
def test_odometry_of_another_name_gets_a_warning(odom, capfd):
    links = [
        convert.to_transform(AHEAD, convert.to_header(parent, convert.SECOND), child)
        for parent, child in [("map", odom), (odom, "base_link")]
    ]
    with unused_domain() as domain, probe_in(domain) as probe:
        corrections = Corrections(probe, radius=0.5, margin=0.1)
        tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        probe.every(0.1, lambda: tf.publish(TFMessage(transforms=links)))
        probe.wait_until(lambda: corrections.frames.newest("map", "base_link"))
        corrections.warn_if_unseen()
    assert ("set the parameter odom_frame" in capfd.readouterr().err) == (odom != "odom")


@contextmanager
def localised():
    """Gives a function that tells where `odom` lies in `map`, and the robot in `odom`."""

    def tell(second, origin, robot=AHEAD):
        links = [
            convert.to_transform(pose, convert.to_header(parent, second * convert.SECOND), child)
            for parent, child, pose in [("map", "odom", origin), ("odom", "base_link", robot)]
        ]
        tf.publish(TFMessage(transforms=links))

    with unused_domain() as domain, probe_in(domain) as probe:
        corrections = Corrections(probe, radius=0.5, margin=0.1)
        tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        probe.wait_until(
            lambda: tell(1, Pose(0, 0, 0)) or corrections.frames.newest("map", "base_link")
        )
        yield probe, corrections, tell


@pytest.mark.parametrize(("shove", "outcome"), [(0, nullcontext()), (0.4, pytest.raises(OffRoute))])
def test_a_stray_is_judged_by_where_the_robot_stopped_and_not_by_an_older_pose(shove, outcome):
    with localised() as (probe, corrections, tell):
        tell(2, Pose(0, 0.06, 0))
        probe.wait_until(lambda: corrections.frames.at(2 * convert.SECOND, "map", "base_link"))
        tell(3, Pose(0, 0.06, 0), Pose(1, shove, 0))
        route = np.array([[0, 0, 0], [2, 0, 0]])
        with outcome:
            corrections.excuse(OffRoute(), route, 3 * convert.SECOND, probe.wait_until)


def test_a_jump_covers_the_corrections_that_led_to_it_and_those_since():
    origins = [Pose(0, 0.07, 0), Pose(0, 0.14, 0), Pose(0, 0.14, 0.02), Pose(0, 0.09, 0.02)]
    with localised() as (probe, corrections, tell):
        for second, origin in enumerate(origins, start=2):
            tell(second, origin)
        probe.wait_until(lambda: corrections.frames.at(5 * convert.SECOND, "map", "base_link"))
        jump = corrections.take_jump()
    assert 0.07 + 0.07 + 0.02 + 0.05 <= jump.slide < 0.22
    assert jump.turn == pytest.approx(0.02)
    assert corrections.jumped_at is None
