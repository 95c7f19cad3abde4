from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer
from ros.harness import probe_in

from drvg.ros.bringup.processes import unused_domain
from drvg.ros.runtime import goal_client


def test_a_goal_whose_request_was_lost_is_sent_again(monkeypatch):
    def execute(handle):
        handle.succeed()
        return NavigateToPose.Result(error_msg="served")

    monkeypatch.setattr(goal_client, "UNANSWERED", 0.5)
    with unused_domain() as domain, probe_in(domain) as probe:
        client = goal_client.GoalClient(probe, NavigateToPose, "go")
        client.send(NavigateToPose.Goal())  # nothing hears it yet
        server = ActionServer(probe, NavigateToPose, "go", execute)
        probe.wait_until(client.is_ready)
        assert probe.result(client).error_msg == "served"
        server.destroy()
