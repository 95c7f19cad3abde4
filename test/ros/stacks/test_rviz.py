"""Each stack, used as RViz would use it with the shipped configurations."""

import math

import numpy as np
import pytest
import shapely
from oracle import body_at
from ros.harness import box, cell_at, goal_at, write_scenario
from ros.live_graph import mismatches
from ros.rviz_user import click_goal, open_displays, viewed
from ros.viewer import HISTORY, drawn, message_class
from std_srvs.srv import Empty

from drvg.geometry.pose import Pose
from drvg.planners.factory import load_planner
from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import convert
from drvg.settings import Settings
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode

HOME, AWAY = Pose(1, 1, 0), Pose(5, 1, 1)
STACKS = {
    "drvg-guided": ("lidar", "differential", set()),
    "drvg": ("ideal", "holonomic", {"scan"}),
    "astar": ("ideal", "holonomic", {"scan", "display/roadmap", "display/quadtree"}),
}
"""For each planner: the source, the drive, and the displays that do not apply."""


@pytest.fixture(scope="module", params=STACKS)
def probe(request, tmp_path_factory):
    planner, (source, drive, missing) = request.param, STACKS[request.param]
    file = write_scenario(
        tmp_path_factory.mktemp("rviz"),
        workspace=box(0, 0, 6, 4),
        obstacles=[box(2.8, 0, 3.2, 2.2)],
        goal=AWAY,
    )
    scenario = load_scenario(file)
    shared = {"planner": planner, "drive": drive, "margin": 0.06, "layers": 16}
    load_planner(Settings(**shared))  # here, or every node would compile at once
    # This controller drives to sensing goals, and gives a goal up if the robot is moved.
    fitted = online_stack(scenario, 0.0, source, planner, controller="rest_to_rest")
    stack = {name: own | shared for name, own in fitted.items()}
    with viewed(stack, scenario, "drvg.rviz", missing) as probe:
        probe.planner = planner
        yield probe


def line_through(poses):
    return shapely.LineString([convert.from_pose(pose)[:2] for pose in poses])


def wait_for_trail(probe, trails):
    """It may lag behind a simulation at full speed."""
    truth = line_through(message.pose.pose for message in probe.truth)

    def fits(poses):
        gap = len(poses) > 1 and line_through(p.pose for p in poses).hausdorff_distance(truth)
        return gap and gap < probe.scenario.robot.radius

    probe.wait_until(lambda: fits(trails[-1].poses))


def test_every_topic_type_and_qos_fits_the_graph(probe):
    apply = [e for e in probe.endpoints.values() if e.topic not in probe.missing]
    assert mismatches(probe, apply) == []
    assert not any(probe.count_publishers(f"/{topic}") for topic in probe.missing)


def test_displays_opened_after_a_goal_show_what_happened_and_so_do_a_second_set(probe):
    click_goal(probe, AWAY)
    robot, free = probe.scenario.robot, probe.scenario.free_space
    for received in (open_displays(probe), open_displays(probe)):
        wait_for_trail(probe, received["display/trail"])
        shown = {topic: messages[-1] for topic, messages in received.items()}
        assert [cell_at(shown["seen_map"], x, 1) for x in (1.5, 4.5)] == [0, 0]
        assert convert.from_pose(shown["plan"].poses[-1].pose) == pytest.approx(AWAY)

        footprint = shown["published_footprint"]
        assert footprint.header.frame_id == "base_link"
        assert np.allclose([(p.x, p.y) for p in footprint.polygon.points], robot.vertices)

        goals = drawn(shown["display/goals"])
        outline = shapely.MultiPoint(goals["goal"].reshape(-1, 2))
        assert outline.buffer(1e-5).contains(
            shapely.MultiPoint(body_at(robot, AWAY).exterior.coords)
        )
        assert not len(goals["sensing goal"])

        walls = shapely.multilinestrings(drawn(shown["display/world"])["true walls"])
        assert walls.hausdorff_distance(free.boundary) < 1e-5
        seen = shapely.multilinestrings(drawn(shown["display/view"])["walls"])
        assert seen.within(walls.buffer(0.1))

        if probe.planner != "astar":
            assert len(drawn(shown["display/roadmap"])["edges"])
            quadtree = drawn(shown["display/quadtree"])
            assert len(quadtree["served"]) or probe.planner == "drvg-guided"


def test_a_robot_placed_on_its_way_stands_and_then_goes_home_by_sensing_goals(probe):
    goal = goal_at(AWAY)
    unseen = Pose(5.2, 0.7, 2)
    for _ in range(10):  # until it is caught on the move
        probe.estimate.click(HOME)
        assert probe.rest() == pytest.approx(HOME)
        probe.call(Empty, "roadmap/clear")
        probe.navigate.send(goal)
        probe.wait_until(lambda: math.dist(probe.pose[:2], HOME[:2]) > 0.05)
        probe.estimate.click(unseen)
        if (code := probe.result(probe.navigate).error_code) != ErrorCode.NONE:
            break
    assert code == ErrorCode.OFF_ROUTE
    assert probe.rest() == pytest.approx(unseen)

    click_goal(probe, AWAY)  # on the roadmap from before it was placed

    probe.call(Empty, "roadmap/clear")  # or it might know all the way home
    ends = [probe.endpoints[topic] for topic in ("plan", "display/goals")]
    plans, goals = (probe.record(message_class(e), e.topic, HISTORY) for e in ends)
    probe.wait_until(lambda: plans and goals)
    click_goal(probe, HOME)
    stops = [convert.from_pose(plan.poses[-1].pose)[:2] for plan in plans]
    figures = [drawn(message)["sensing goal"] for message in goals]
    centres = [figure[-1, 0] for figure in figures if len(figure)]
    assert centres
    assert all(min(math.dist(centre, stop) for stop in stops) < 1e-5 for centre in centres)
