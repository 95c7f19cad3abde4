import json
import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from ros.harness import PATIENCE, ROBOT, box, drvg_up, probe_in, write_scenario
from ros.launched import assert_ends_cleanly, nodes_of, wait_until_driven

from drvg.geometry.pose import Pose
from drvg.ros.bringup.processes import unused_domain
from drvg.world.load import load_scenario

SMALL_ROOM = {
    "workspace": box(0, 0, 5, 3.5),
    "obstacles": [box(2.3, 0, 2.5, 1.8)],
    "goal": [3.5, 1, 0],
}
"""A wall hides the goal."""


def run_up(scenario, *options):
    """The exit code, the output and the result."""
    file = Path(scenario).with_name("result.json")
    with drvg_up(scenario, "--json", file, *options) as up:
        output, _ = up.communicate(timeout=4 * PATIENCE)  # the kernels may have to be compiled
    assert "Traceback" not in output
    return up.returncode, output, json.loads(file.read_text()) if file.exists() else None


def assert_arrived_untouched(file, result):
    scenario, path = load_scenario(file), np.array(result["path"])
    assert result["status"] == "reached"
    assert tuple(path[0]) == scenario.start
    assert math.dist(path[-1, :2], scenario.goal[:2]) <= result["margin"]
    assert math.remainder(path[-1, 2] - scenario.goal.theta, math.tau) == pytest.approx(0, abs=0.01)
    assert np.abs(np.diff(path[:, 2])).max() < 0.2
    bodies = [scenario.robot.at(Pose.of(pose)) for pose in path]
    assert shapely.covers(scenario.free_space, bodies).all()
    assert shapely.distance(scenario.free_space.boundary, bodies).min() > result["margin"] / 2


def assert_drives_only_forward(path):
    halfway = (path[1:, 2] + path[:-1, 2]) / 2
    steps = np.diff(path[:, 0] + 1j * path[:, 1]) * np.exp(-1j * halfway)
    assert np.abs(steps.imag).max() < 1e-9
    assert steps.real.min() > -1e-9


def assert_records_the_run(result):
    assert result["scans"][0] == 0
    assert result["scans"] == sorted(result["scans"])
    assert len(result["step_times"]) == len(result["scans"])
    assert result["roadmap"]["vertices"] > 0


def test_two_wheels_arrive_without_reversing_and_their_bag_replays(tmp_path):
    pytest.importorskip("rosbags", reason="drvg[bags] is not installed")
    from ros.stacks.test_bags import assert_replays

    scenario = write_scenario(tmp_path, **SMALL_ROOM | {"start": [1, 1, 7]})
    options = "--planner", "drvg", "--drive", "differential", "--no-reverse", "--range", 1.5
    code, output, result = run_up(scenario, *options, "--record", tmp_path / "bag")
    assert code == 0, output
    assert_arrived_untouched(scenario, result)
    assert_records_the_run(result)
    assert len(result["scans"]) > 2
    assert_drives_only_forward(np.array(result["path"]))
    assert_replays(tmp_path / "bag", load_scenario(scenario), result)


def test_a_robot_of_a_few_centimetres_arrives_in_utm_by_one_scan_of_the_full_map(tmp_path):
    def far(points):
        return (np.array(points) / 20 + (512_345, 5_412_345)).tolist()

    scenario = write_scenario(
        tmp_path,
        robot=(np.array(ROBOT) / 20).tolist(),
        workspace=far(SMALL_ROOM["workspace"]),
        obstacles=[far(wall) for wall in SMALL_ROOM["obstacles"]],
        start=[*far([1, 1]), 0],
        goal=[*far([3.5, 1]), -math.pi],
    )
    code, output, result = run_up(scenario, "--planner", "rvg")
    assert code == 0, output
    assert_arrived_untouched(scenario, result)
    assert_records_the_run(result)
    assert len(result["scans"]) == 1


def test_by_lidar_it_drives_on_down_a_hall_longer_than_it_sees(tmp_path):
    hall = {"workspace": box(0, 0, 14, 3), "obstacles": [], "goal": [13, 1, 0]}
    scenario = write_scenario(tmp_path, **hall)
    options = "--source", "lidar", "--range", 4, "--margin", 0.05, "--seed", 3
    code, output, result = run_up(scenario, *options, "--controller", "rest_to_rest")
    assert code == 0, output
    assert_arrived_untouched(scenario, result)
    assert result["scans"] == sorted(result["scans"])
    steps = np.diff(np.array(result["path"])[:, 0])
    is_fast = steps > steps.max() / 4
    assert (is_fast[:-1] & ~is_fast[1:]).sum() < 3  # it cannot see a third of the way


def test_an_ordinary_base_arrives_by_lidar_untouched_and_its_bag_replays(tmp_path):
    pytest.importorskip("rosbags", reason="drvg[bags] is not installed")
    from ros.stacks.test_bags import assert_guiding_routes_replay

    file = write_scenario(
        tmp_path, workspace=box(0, 0, 6, 6), obstacles=[box(2.9, 0, 3.1, 2)], goal=[5, 1, 0]
    )
    options = "--source", "lidar", "--base", "ordinary", "--margin", 0.05
    code, output, result = run_up(file, *options, "--record", tmp_path / "bag")
    assert code == 0, output
    scenario, path = load_scenario(file), np.array(result["path"])
    assert (result["base"], result["controller"]) == ("ordinary", "predictive")
    assert math.dist(path[-1, :2], scenario.goal[:2]) < 0.15
    bodies = [scenario.robot.at(Pose.of(pose)) for pose in path]
    assert shapely.covers(scenario.free_space, bodies).all()
    clearance = shapely.distance(scenario.free_space.boundary, bodies).min()
    assert result["least_clearance"] == pytest.approx(clearance)
    assert clearance > result["margin"] / 2
    steps = np.hypot(*np.diff(path[:, :2], axis=0).T)
    assert result["speeds"] == pytest.approx([0, *steps / 0.05])
    assert max(result["speeds"]) == pytest.approx(0.975, abs=0.01)  # the wheels slip
    assert result["speeds"][-1] < 0.01
    assert result["time_to_goal"] > steps.sum() / max(result["speeds"])
    assert result["stops"] <= 1
    assert_records_the_run(result)
    assert_guiding_routes_replay(tmp_path / "bag", result)


def test_a_car_stops_off_a_goal_by_a_pillar_within_its_tolerance_and_its_bag_replays(tmp_path):
    pytest.importorskip("rosbags", reason="drvg[bags] is not installed")
    from ros.stacks.test_bags import replay, source_of

    side = max(y for _, y in ROBOT)
    pillar = box(4.8, 1.5 + side + 0.001, 5.2, 2.5)
    ends = {"start": [1, 1, 0], "goal": [5, 1.5, 0]}
    file = write_scenario(tmp_path, workspace=box(0, 0, 7, 4), obstacles=[pillar], **ends)
    options = "--drive", "ackermann", "--turning-radius", 1, "--margin", 0.04
    options += "--xy-goal-tolerance", 0.25, "--record", tmp_path / "bag"
    code, output, result = run_up(file, *options)
    assert code == 0, output
    path = np.array(result["path"])
    assert 0.02 < math.dist(path[-1, :2], (5, 1.5)) <= 0.25
    assert result["least_clearance"] > 0.02
    steps = np.diff(path, axis=0)
    assert (abs(steps[:, 2]) <= 1.001 * np.hypot(*steps[:, :2].T) + 1e-9).all()
    with source_of(tmp_path / "bag") as (source, _):
        assert 0.1 < source.setup.settings.xy_goal_tolerance < 0.25  # the controller has the rest
        assert replay(source).disagreements == []


def test_a_spent_budget_is_a_timeout(tmp_path):
    code, output, result = run_up(write_scenario(tmp_path), "--budget", 1e-6)
    assert (code, result["status"]) == (1, "timeout")
    assert "budget" in output


def test_a_node_names_a_bad_parameter():
    command = [sys.executable, "-m", "drvg.ros.nodes.simulator", "--ros-args", "-p", "layers:=many"]
    with unused_domain() as domain:
        local = {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        node = subprocess.run(
            command, env=os.environ | local, capture_output=True, text=True, timeout=PATIENCE
        )
    assert node.returncode == 2
    assert node.stderr == "error: the parameter layers must be of type int, not 'many'\n"


@pytest.fixture
def driving(tmp_path):
    """The command in the middle of a slow drive, the id of each node's process, and a probe."""
    with (
        unused_domain() as domain,
        probe_in(domain) as probe,
        drvg_up(write_scenario(tmp_path), "--domain-id", domain, "--real-time-factor", 0.2) as up,
    ):
        wait_until_driven(probe, up)
        yield up, nodes_of(up), probe


def test_ctrl_c_leaves_no_process_behind_and_a_zero_twist_last(driving):
    up, nodes, probe = driving
    up.send_signal(signal.SIGINT)
    assert_ends_cleanly(up, nodes, probe)
    assert up.returncode == 130


def test_a_node_that_dies_is_reported(driving):
    up, nodes, probe = driving
    os.kill(nodes["roadmap_server"], signal.SIGKILL)
    assert "the node roadmap_server died: Killed" in assert_ends_cleanly(up, nodes, probe)
    assert up.returncode == 1
