import os
import signal

import pytest
import shapely

from drvg.errors import BadInput
from drvg.ros.bringup.command import Command
from drvg.ros.bringup.description import Program
from drvg.ros.bringup.launch_arguments import chosen_planner, chosen_settings, parse_argument
from drvg.ros.bringup.processes import RunningNodes, StackFailed, running, unused_domain
from drvg.ros.bringup.stack import described_robot


@pytest.mark.parametrize(
    ("text", "value"),
    [("1", 1.0), ("1e-3", 0.001), ("36", 36), ("False", False), ("[1, 2, 0.5]", [1, 2, 0.5])],
)
def test_a_launch_argument_takes_the_type_of_its_parameter(text, value):
    parsed = parse_argument("name", text, type(value))
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize(("text", "kind"), [("3.5", int), ("0", bool), ("1 2 3", list)])
def test_a_launch_argument_of_another_type_is_named(text, kind):
    with pytest.raises(BadInput, match=f"start must be of type {kind.__name__}"):
        parse_argument("start", text, kind)


@pytest.mark.parametrize("footprint", ["", "[]"])
def test_a_radius_gives_a_polygon_just_around_the_circle(footprint):
    robot = described_robot(footprint, 0.3)
    assert shapely.LinearRing(robot.vertices).distance(shapely.Point(0, 0)) == pytest.approx(0.3)
    assert robot.radius < 0.306


def test_a_footprint_wins_over_a_radius():
    assert len(described_robot("[[1, 0], [0, 1], [-1, -1]]", 0.3).vertices) == 3
    assert described_robot("", 0.0) is None
    with pytest.raises(BadInput, match="robot_radius"):
        described_robot("", -1.0)


def test_a_reserved_domain_is_not_given_out_again(monkeypatch):
    with unused_domain() as first:
        with unused_domain() as second:
            monkeypatch.setattr("drvg.ros.bringup.processes.DOMAINS", [first, second])
        for _ in range(10):
            with unused_domain() as again:
                assert again == second


def test_the_planner_of_the_argument_or_else_of_the_file_decides_the_nodes(tmp_path):
    file = tmp_path / "params.yaml"
    file.write_text("/**: {ros__parameters: {planner: rrtx}}")
    given = {"planner": "dstar-lite", "params_file": str(file)}
    assert chosen_settings(given, "ideal") == {"planner": "dstar-lite"}
    assert [chosen_planner(given), chosen_planner(given | {"planner": ""})] == [
        "dstar-lite",
        "rrtx",
    ]
    with pytest.raises(BadInput, match="dstar-lite needs exact scans"):
        chosen_settings(given, "lidar")
    with pytest.raises(BadInput, match="dstar-lite cannot plan for the differential drive"):
        chosen_settings(given | {"drive": "differential"}, "ideal")


def test_a_program_that_ends_is_named_and_one_that_will_not_stop_is_killed(monkeypatch, tmp_path):
    monkeypatch.setattr("drvg.ros.bringup.processes.GRACE", 0.1)
    ready = tmp_path / "ready"
    os.mkfifo(ready)
    programs = [
        Program("deaf", ["sh", "-c", f"trap '' INT; echo >{ready}; sleep 600"]),
        Program("brief", ["sh", "-c", f"read _ <{ready}; exit $CODE"], {"CODE": "3"}),
    ]
    with running(programs) as nodes, pytest.raises(StackFailed, match="brief died: exit code 3"):
        nodes.watch()
    assert nodes.processes["deaf"].returncode == -signal.SIGKILL


def test_a_node_that_is_not_required_may_end(tmp_path):
    nodes = RunningNodes()
    nodes.start(Command("viewer", ["false"], {}, is_required=False))
    assert nodes.processes["viewer"].wait() == 1
    nodes.require_alive()
    with pytest.raises(StackFailed, match="cannot be started: No such file"):
        nodes.start(Command("missing", [str(tmp_path / "missing")], {}))
