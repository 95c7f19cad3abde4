import math
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="drvg[bags] is not installed")

import bag_files
from nav2_msgs.action import NavigateToPose
from ros.harness import goal_at, paused, probe_in, probed, write_scenario
from ros.launched import drvg_launch
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Empty

from drvg.evaluation.bags.bag import open_bag
from drvg.evaluation.bags.choose import choose_source
from drvg.evaluation.bags.replay import replay
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, relative
from drvg.ros.bringup.processes import unused_domain
from drvg.ros.bringup.replay_stack import NAMESPACE, replay_stack
from drvg.ros.bringup.stack import online_stack
from drvg.ros.navigation.step_log import WITH_HISTORY, StepLog
from drvg.ros.runtime import qos
from drvg.ros.runtime.faults import Fault
from drvg.settings import Settings
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode, PlanningStep, VisibleRegion


@contextmanager
def source_of(bag, **options):
    warnings = []
    with open_bag(bag, warnings.append) as opened:
        yield choose_source(opened, **options), warnings


def assert_replays(bag, world, run):
    """Check the bag of test_up's run: its planner repeats its choices, and another does not."""
    with source_of(bag) as (source, warnings):
        again = replay(source)
    assert (again.result.status, warnings, again.disagreements) == ("reached", [], [])
    assert again.result.cost == pytest.approx(run["cost"])
    stops = np.array(run["path"])[run["scans"][1:]]
    targets = np.array([choice.route.end for choice in again.choices[:-1]])
    assert len(stops) > 0
    assert targets == pytest.approx(stops, abs=run["margin"])
    bodies = [world.robot.at(Pose(*pose)) for pose in run["path"]]
    assert again.clearance == pytest.approx(world.free_space.boundary.distance(bodies).min())
    baseline = {"planner": "astar", "drive": "holonomic", "layers": 8, "cell": 0.25}
    with source_of(bag, settings=baseline) as (source, _):
        assert replay(source).disagreements

    with Reader(bag) as reader:
        offers = {each.topic: each.ext.offered_qos_profiles[0] for each in reader.connections}
    assert offers["/plan"].durability.name == "TRANSIENT_LOCAL"
    assert offers["/cmd_vel"].durability.name == "VOLATILE"


def assert_guiding_routes_replay(bag, run):
    """Check a predictive run: its planner repeats it, and one with a wide margin does not."""
    with source_of(bag) as (source, warnings):
        again = replay(source)
    assert (again.result.status, warnings, again.disagreements) == ("reached", [], [])
    assert len(again.choices) == len(run["scans"]) > 3
    with source_of(bag, settings={"margin": 0.65}) as (source, _):
        differing = [choice for choice in replay(source).disagreements if choice.route]
    assert differing
    for choice in differing:
        assert choice.route.end[:2] == pytest.approx(again.goals[0].pose[:2])
        assert math.dist(choice.target[:2], choice.recorded[:2]) > 0.5


def test_a_recorder_that_is_paused_and_then_killed_leaves_every_goal_to_replay(tmp_path):
    scenario, bag = load_scenario(write_scenario(tmp_path, start=[4, 3.8, 0])), tmp_path / "bag"
    fitted = online_stack(scenario, 0.0, "lidar", base="ordinary")
    shared = {"margin": 0.05, "range": 3.0, "blocked_timeout": 1}
    stack = {name: own | shared for name, own in fitted.items()}
    goals = [Pose(5.9, 4.4, 0), Pose(5, 3, 0), Pose(6.3, 4.5, 1)]
    with probed(stack | {"recorder": {"bag": str(bag), "use_sim_time": True}}) as probe:
        steps = probe.record(PlanningStep, "planning_step", WITH_HISTORY)
        client = probe.client(NavigateToPose, "navigate_to_pose")
        probe.wait_until(lambda: probe.count_subscribers("planning_step") == 2)
        assert "/moving_obstacles" in dict(
            probe.get_subscriber_names_and_types_by_node("recorder", "/")
        )
        for goal in goals:
            if goal == goals[-1]:
                probe.call(Empty, "roadmap/clear")
            with paused(probe, "recorder") if goal == goals[-1] else nullcontext():
                # The localiser moves the first goal, which is in `odom`, from step to step.
                in_odom = goal_at(relative(goal, scenario.start), "odom")
                client.send(in_odom if goal == goals[0] else goal_at(goal))
                assert (probe.result(client).error_code == ErrorCode.NONE) == (goal != goals[1])
        probe.wait_until(lambda: sum(bool(step.status) for step in steps) == 3)

        def is_all_on_disk():
            probe.wait_for_beat()
            with open_bag(bag, lambda _: None) as live:
                return len(list(live.raw(["/planning_step"]))) == len(steps)

        probe.wait_until(is_all_on_disk)
        probe.nodes["recorder"].kill()
        probe.nodes["recorder"].wait()
        with open_bag(bag, lambda _: None) as killed:
            hashes = {
                kind: probe.get_publishers_info_by_topic(topic)[0].topic_type_hash.value.hex()
                for topic, kind in killed.topics.items()
            }
            definitions = killed.definitions
    assert [file.name for file in bag.iterdir()] == ["bag.mcap"]
    for kind, text in definitions.items():
        store = get_typestore(Stores.EMPTY)
        store.register(get_types_from_msg(text, kind))
        assert store.hash_rihs01(kind) == f"RIHS01_{hashes[kind]}"

    with source_of(bag) as (source, warnings):
        again = replay(source)
    assert "never closed" in warnings[0]
    assert [goal.status for goal in again.goals] == ["reached", "no_path", "reached"]
    first = takewhile(lambda step: not step.status, steps)
    assert len({tuple(step.goal) for step in first}) > 1
    assert not again.disagreements
    for choice, step in zip(again.choices, [step for step in steps if step.ask], strict=True):
        assert list(step.poses) == (choice.route.path.ravel().tolist() if choice.route else [])
    with source_of(bag, topic="scan") as (source, _):
        assert replay(source).bag_scans > again.bag_scans


def test_a_goal_that_is_cut_short_is_not_said_to_have_no_path():
    codes = [ErrorCode.CANCELED, ErrorCode.REPLACED, ErrorCode.UNAVAILABLE, ErrorCode.STALE_SCAN]
    with unused_domain() as domain, probe_in(domain) as probe:
        log = StepLog(probe, Footprint(bag_files.ROBOT), Settings())
        steps = probe.record(PlanningStep, "planning_step", WITH_HISTORY)
        for code in codes:
            with pytest.raises(Fault), log.pursuit(Pose(0, 0, 0)):
                raise Fault(code, "ended")
        probe.wait_until(lambda: len(steps) == len(codes))
    assert [step.status for step in steps] == ["timeout", "timeout", "timeout", "no_path"]


def test_a_bag_plays_into_the_nodes_and_nothing_is_driven(tmp_path):
    twist = bag_files.odometry(0, (0, 0, 0)).twist.twist
    entries = [*bag_files.with_odometry(), *(("/cmd_vel", seconds, twist) for seconds in range(5))]
    entries += [  # at rest at the goal
        (topic, 5 + step / 4, message)
        for step in range(1, 400)
        for topic, message in _resting(5 + step / 4, entries[40][2])
    ]
    bag = bag_files.write_bag(tmp_path / "bag", entries)
    with (
        unused_domain() as domain,
        probe_in(domain, NAMESPACE) as probe,
        drvg_launch(domain, "replay", bag=bag, footprint=bag_files.ROBOT, rate=1.5) as launch,
    ):
        steps = probe.record(PlanningStep, "planning_step", WITH_HISTORY)
        probe.wait_until(lambda: launch.poll() is not None or any(step.status for step in steps))
        assert launch.poll() is None, launch.stdout.read()
        topics = [name for name, _ in probe.get_topic_names_and_types()]
        published = {name for name in topics if probe.count_publishers(name)}
    assert steps[-1].status == "reached", steps[-1].reason
    assert steps[0].scan.header.stamp.sec >= bag_files.EPOCH
    assert steps[0].goal.tolist() == pytest.approx([5, 1, 0])
    assert {name for name in published if not name.startswith("/replay/")} <= {
        "/diagnostics",
        "/rosout",
        "/parameter_events",
    }
    assert "/replay/plan" in published
    assert "/replay/cmd_vel" not in published


def test_the_player_repeats_the_time_for_a_goal_server_that_comes_late(tmp_path):
    bag = bag_files.write_bag(tmp_path / "bag", bag_files.with_odometry())
    with source_of(bag, robot=Footprint(bag_files.ROBOT)) as (source, _):
        stack = replay_stack(source, None, 1.0)
    with probed({name: stack[name] for name in ("player", "lidar_perception")}) as probe:
        scans = probe.record(VisibleRegion, "visible_region", qos.LATEST)
        probe.wait_until(lambda: len(scans) > 3 and scans[-1].header == scans[-3].header)
        clocks = probe.record(Clock, "/clock", qos.LATEST)
        probe.wait_until(lambda: clocks)
    assert clocks[-1].clock.sec >= bag_files.EPOCH


def _resting(seconds, scan):
    yield "/scan", replace(scan, header=bag_files.header(seconds, "laser"))
    yield "/odom", bag_files.odometry(seconds, (5, 1, 0))
