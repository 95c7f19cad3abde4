"""The nodes that hold a planner's map: a baseline's own, and the roadmap server."""

import math
from dataclasses import asdict
from functools import partial
from importlib.util import find_spec

import pytest
import shapely
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid
from ros.harness import box, cell_at, goal_at, probed, write_scenario
from std_srvs.srv import Empty

from drvg.deadline import OutOfTime
from drvg.geometry.pose import Pose
from drvg.navigation.errors import Cleared, Lost
from drvg.planners.factory import load_planner
from drvg.ros.bringup.stack import online_stack
from drvg.ros.navigation.remote_roadmap import RemoteRoadmap
from drvg.ros.runtime import convert, qos
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode, GoalReport
from drvg_msgs.srv import GetSize

GOAL, IN_THE_BLOCK = Pose(4.5, 3, 1), Pose(2.5, 3, 0)
MARGIN = 0.05
CLEAR = "roadmap/clear"


def nodes_for(folder, planner, obstacles, **parameters):
    file = write_scenario(folder, obstacles=obstacles, start=[1.5, 3, 0], goal=GOAL)
    scenario = load_scenario(file)
    load_planner(Settings(planner=planner))  # here, or every node would compile at once
    shared = {"planner": planner, "layers": 12, "margin": MARGIN, **parameters}
    stack = online_stack(scenario, 0.0, planner=planner)
    return scenario, {name: own | shared for name, own in stack.items()}


def send(client, pose):
    client.send(goal_at(pose))
    return client


def test_it_refuses_a_blocked_goal_then_drives_round_a_block(tmp_path):
    planner = "eitstar" if find_spec("ompl") else "astar"  # EIT* runs in a child of the node
    scenario, stack = nodes_for(tmp_path, planner, [box(2.7, 2.7, 3.3, 3.3)])
    with probed(stack) as probe:
        contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        reports = probe.record(GoalReport, "goal_report", qos.LATCHED)
        maps = probe.record(OccupancyGrid, "seen_map", qos.LATCHED)
        client = probe.client(NavigateToPose, "navigate_to_pose")
        assert probe.result(send(client, IN_THE_BLOCK)).error_code == ErrorCode.GOAL_BLOCKED

        for _ in range(5 if planner == "eitstar" else 1):  # a query may be out of luck
            if (result := probe.result(send(client, GOAL))).error_code == ErrorCode.NONE:
                break
        assert result.error_code == ErrorCode.NONE, result.error_msg
        assert math.dist(probe.rest(), GOAL) < MARGIN
        bodies = [scenario.robot.at(convert.from_pose(truth.pose.pose)) for truth in probe.truth]
        assert shapely.distance(scenario.free_space.boundary, bodies).min() > MARGIN / 2
        assert not contacts
        probe.wait_until(lambda: maps and reports and reports[-1].step_times)
        assert cell_at(maps[-1], 1.5, 3) == 0

        assert probe.call(GetSize, "roadmap/get_size").vertices > 0
        probe.call(Empty, CLEAR)
        assert probe.call(GetSize, "roadmap/get_size").vertices == 0


def test_a_baseline_s_search_ends_on_a_cancel(tmp_path):
    _, stack = nodes_for(tmp_path, "rrtx", [box(2.7, 0, 3.3, 6)], budget=600.0)
    with probed(stack) as probe:
        client = send(probe.client(NavigateToPose, "navigate_to_pose"), GOAL)
        # It answers in the middle of a search that cannot end by itself.
        while probe.call(GetSize, "roadmap/get_size").vertices < 100:
            assert not client.has_ended()
        client.cancel()
        assert probe.result(client).error_code == ErrorCode.CANCELED


def test_the_roadmap_server_tells_of_a_spent_budget_and_of_who_cleared_it():
    scenario, settings = load_scenario("clutter"), Settings(planner="rvg", layers=3600, budget=1e-3)
    load_planner(settings)
    scan = make_sensor(scenario.free_space, scenario.robot, settings).scan(scenario.start)
    parameters = online_stack(scenario, 0.0)["roadmap_server"] | asdict(settings)
    with probed({"roadmap_server": parameters}) as probe:
        roadmap = RemoteRoadmap(probe, "map", probe.wait_until)
        probe.wait_until(roadmap.is_ready)
        roadmap.observe(scan)
        query = partial(roadmap.route_to_goal, scenario.start, scenario.goal)
        with pytest.raises(OutOfTime, match="budget"):
            query()
        for clear, kind in [(roadmap.clear, Lost), (partial(probe.call, Empty, CLEAR), Cleared)]:
            clear()
            with pytest.raises(Cleared) as raised:
                query()
            assert raised.type is kind
