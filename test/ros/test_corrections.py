import math

import pytest
from ros.harness import probe_in
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose
from drvg.ros.bringup.processes import unused_domain
from drvg.ros.navigation.corrections import CorrectionListener
from drvg.ros.runtime import convert, qos

AHEAD = Pose(1, 0, 0)


@pytest.mark.parametrize("odom", ["odom", "odom_combined"])
def test_odometry_of_another_name_gets_a_warning(odom, capfd):
    links = [
        convert.to_transform(AHEAD, convert.to_header(parent, convert.SECOND), child)
        for parent, child in [("map", odom), (odom, "base_link")]
    ]
    with unused_domain() as domain, probe_in(domain) as probe:
        corrections = CorrectionListener(probe, print)
        tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        probe.every(0.1, lambda: tf.publish(TFMessage(transforms=links)))
        probe.wait_until(lambda: corrections.frames.newest("map", "base_link"))
        corrections.warn_if_unseen()
    assert ("set the parameter odom_frame" in capfd.readouterr().err) == (odom != "odom")


def test_a_change_of_the_frame_is_reported_as_a_move_of_the_robot():
    def tell(second, origin):
        links = [
            convert.to_transform(pose, convert.to_header(parent, second * convert.SECOND), child)
            for parent, child, pose in [("map", "odom", origin), ("odom", "base_link", AHEAD)]
        ]
        tf.publish(TFMessage(transforms=links))

    heard = []
    with unused_domain() as domain, probe_in(domain) as probe:
        listener = CorrectionListener(probe, heard.append)
        tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        probe.wait_until(lambda: tell(1, Pose(0, 0, 0)) or listener.frames.newest("map", "odom"))
        tell(2, Pose(0, 0, 0))
        tell(3, Pose(0, 0.5, math.pi / 2))
        probe.wait_until(lambda: heard)
    [correction] = heard
    assert (correction.stamp, correction.before) == (3 * convert.SECOND, AHEAD)
    assert correction.after == pytest.approx((0, 1.5, math.pi / 2))
