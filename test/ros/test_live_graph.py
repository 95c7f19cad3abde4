from ros.harness import probed
from ros.live_graph import Endpoint, mismatches

from drvg.ros.runtime import qos

ODOMETRY, TWIST = "nav_msgs/msg/Odometry", "geometry_msgs/msg/TwistStamped"


def test_it_passes_what_fits_and_names_each_kind_of_fault():
    with probed({"simulator": {}}) as probe:
        right = [
            Endpoint("odom", ODOMETRY, qos.SENSOR, publishes=False),
            Endpoint("cmd_vel", TWIST, qos.LATCHED, publishes=True),
        ]
        assert mismatches(probe, right) == []
        for wrong, cause in [
            (right[0]._replace(topic="odometry"), "no node publishes"),
            (right[0]._replace(topic="ground_truth", publishes=True), "no node subscribes"),
            (right[0]._replace(type=TWIST), "has the type"),
            (right[0]._replace(qos=qos.LATCHED), "QoS"),
            (right[1]._replace(qos=qos.SENSOR), "QoS"),
        ]:
            [fault] = mismatches(probe, [wrong], patience=0)
            assert cause in fault
