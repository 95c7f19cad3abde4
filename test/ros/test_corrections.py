import pytest
from ros.harness import probe_in
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose
from drvg.ros import convert, qos
from drvg.ros.corrections import Corrections
from drvg.ros.processes import unused_domain


@pytest.mark.parametrize("odom", ["odom", "odom_combined"])
def test_odometry_of_another_name_gets_a_warning(odom, capfd):
    links = [
        convert.to_transform(Pose(1, 0, 0), convert.to_header(parent, convert.SECOND), child)
        for parent, child in [("map", odom), (odom, "base_link")]
    ]
    with unused_domain() as domain, probe_in(domain) as probe:
        corrections = Corrections(probe, radius=0.5, margin=0.1)
        tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        probe.every(0.1, lambda: tf.publish(TFMessage(transforms=links)))
        probe.wait_until(lambda: corrections.frames.newest("map", "base_link"))
        corrections.warn_if_unseen()
    assert ("set the parameter odom_frame" in capfd.readouterr().err) == (odom != "odom")
