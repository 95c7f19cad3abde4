"""What each launch would start, and how `drvg launch` answers bad input. No node is started."""

import ast
import json
import signal
from collections import ChainMap
from pathlib import Path

import pytest
import yaml

from drvg.cli.ros import interrupt_on_stop_signals
from drvg.errors import BadInput
from drvg.ros.bringup.command import command_for
from drvg.ros.bringup.launch_arguments import read_command_line
from drvg.ros.bringup.launches import NAMES, find_launch
from drvg.ros.bringup.params_file import read_sections
from drvg.signals import STOP_SIGNALS

ROOT = Path(__file__).parents[2]
ROBOT_NODES = ["lidar_perception", "roadmap_server", "sensing_goal_server", "path_executor"]
FOREIGN = {
    "rviz2": "rviz2",
    "tf2_ros": "static_transform_publisher",
    "ros_gz_bridge": "parameter_bridge",
    "stage_ros2": "stage_ros2",
}


@pytest.fixture(autouse=True)
def prefix(tmp_path, monkeypatch):
    """The only place where programs are found. It starts empty, and there is no screen."""
    prefix = tmp_path / "prefix"
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix))
    monkeypatch.setenv("PATH", str(prefix / "bin"))
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    return prefix


@pytest.fixture
def installed(prefix):
    """Empty files stand where the other packages' programs would be. None of them is run."""
    files = [f"lib/{package}/{program}" for package, program in FOREIGN.items()]
    files += [f"share/ament_index/resource_index/packages/{package}" for package in FOREIGN]
    for file in (prefix / name for name in (*files, "bin/gz")):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(0o755)
    return prefix


@pytest.fixture
def commands(tmp_path):
    def of(name, *words):
        launch = find_launch(name)
        plan = launch.plan(read_command_line(launch.arguments, words))
        return {each.name: each for each in (command_for(p, tmp_path) for p in plan.processes)}

    return of


def after(flag, command):
    return [command.words[at + 1] for at, word in enumerate(command.words) if word == flag]


def parameters(command):
    """What each of its parameter files gives to every node, in order."""
    return [read_sections(file)["/**"] for file in after("--params-file", command)]


def test_each_launch_file_starts_the_launch_of_its_name():
    files = sorted(ROOT.glob("launch/*.launch.py"))
    assert [file.name for file in files] == sorted(f"{name}.launch.py" for name in NAMES)
    for file in files:
        returned = ast.unparse(ast.parse(file.read_text()).body[-1].body[-1])
        assert returned == f"return launch_description({file.name.partition('.')[0]!r})"


@pytest.mark.parametrize("name", NAMES)
def test_the_arguments_are_listed_with_their_defaults(drvg, name):
    code, out, _ = drvg(f"launch {name}.launch.py --show-args")
    assert code == 0
    arguments = find_launch(name).arguments
    for argument, (default, description) in arguments.items():
        assert f"  {argument}\n      {description}\n" in out
        assert not default or f"(default: {default})" in out
    assert read_sections(arguments["params_file"][0])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rover", "unknown launch 'rover': choose from online, robot, micromvp"),
        ("robot radius:=1", "unknown launch argument 'radius': choose from footprint, robot_r"),
        ("robot robot_radius=1", "not of the form name:=value"),
        ("robot robot_radius:=1 scan:=", "scan needs a value"),
        ("robot", "robot_radius:=R"),
        ("robot robot_radius:=1 planner:=astar", "needs exact scans"),
        ("robot robot_radius:=1 namespace:=my-robot", "letters, digits and underscores"),
        ("robot robot_radius:=1 scan:=front-scan", "letters, digits and underscores"),
        ("robot robot_radius:=1 controller:=pid", "choose from predictive, rest_to_rest"),
        ("online base:=wobbly", "choose from perfect, ordinary"),
        ("online layers:=many", "layers must be of type int"),
        ("online params_file:=none.yaml", "no such file: none.yaml"),
        ("online rviz:=true", "RViz is not installed"),
        ("micromvp", "config:=FILE for hardware, or scenario:=NAME"),
        ("micromvp scenario:=tabletop-1 car_id:=2", "no use for car_id"),
        ("gazebo", "Gazebo needs ros_gz_sim, ros_gz_bridge, tf2_ros"),
        ("stage", "Stage needs stage_ros2"),
    ],
)
def test_bad_input_is_named(drvg, line, cause):
    code, _, err = drvg(f"launch {line}")
    assert code == 2
    assert cause in err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/**: {ros__parameters: {start: [1, 2.5, 0]}}", "decimal point in all numbers of start"),
        ("margin: 0.1", "line 1: parameters must stand below a node's name"),
        ("ros__parameters: {margin: 0.1}", "needs a node's name above it"),
        ("/**:\n  ros__parameters:\n    # margin: 0.1", "line 2: .* and parameters below it"),
        ("/**:\n  ros__parameters:\n    margin:", "line 3: margin has no value"),
        ("/**:\n\tros__parameters: {}", "line 2: found character"),
        ("/**: {ros__parameters: {footprint: [[0, 1], [1, 0]]}}", "no lists of lists"),
        ("/**: {ros__parameters: {margin: &m 1, range: *m}}", "aliases"),
        ("/**: {ros__parameters: {margin: 1}} # caf\xe9", "UTF-8"),
    ],
)
def test_a_mistake_in_the_parameter_file_is_named(tmp_path, text, cause):
    (tmp_path / "params.yaml").write_text(text, encoding="latin-1")
    with pytest.raises(BadInput, match=cause):
        read_sections(str(tmp_path / "params.yaml"))


@pytest.mark.parametrize(
    ("text", "sections"),
    [
        ("# nothing yet", {}),
        ("\ufeff/**:\r\n  ros__parameters:\r\n    margin:\t0.1\t# m", {"/**": {"margin": 0.1}}),
        ("a: {b: {ros__parameters: {bag: 2025-13-01}}}", {"a/b": {"bag": "2025-13-01"}}),
    ],
)
def test_a_parameter_file_that_ros_reads_is_read(tmp_path, text, sections):
    (tmp_path / "params.yaml").write_bytes(text.encode())
    assert read_sections(str(tmp_path / "params.yaml")) == sections


def test_a_footprint_may_come_from_sections_for_each_node(commands, tmp_path):
    file = tmp_path / "params.yaml"
    own = {"ros__parameters": {"robot_radius": 0.2}}
    file.write_text(json.dumps({"rover": dict.fromkeys(ROBOT_NODES, own)}))
    assert list(commands("robot", f"params_file:={file}", "namespace:=rover")) == ROBOT_NODES


def test_arguments_come_after_the_file_and_the_file_after_what_fits_the_robot(commands, tmp_path):
    file = tmp_path / "params.yaml"
    file.write_text("/**: {ros__parameters: {planner: rrtx}}\n/**: {ros__parameters: {seed: 1}}")
    started = commands("online", f"params_file:={file}", "seed:=2", "seed:=3", "record:=run")
    assert list(started) == ["simulator", "baseline_planner", "path_executor", "recorder"]
    fitted, in_file, chosen = parameters(started["recorder"])
    assert (fitted["bag"], fitted["use_sim_time"]) == ("run", True)
    assert (in_file, chosen) == ({"planner": "rrtx", "seed": 1}, {"seed": 3})


@pytest.mark.parametrize("name", NAMES)
def test_no_shipped_section_for_one_node_hides_a_launch_argument(name):
    """ROS prefers a node's own section to the `/**` in which the arguments are passed."""
    arguments = find_launch(name).arguments
    sections = yaml.safe_load(Path(arguments["params_file"][0]).read_text())
    for node in sections.keys() - {"/**"}:
        assert not sections[node]["ros__parameters"].keys() & arguments.keys(), node


def test_a_real_robot_keeps_the_callers_domain_and_clock_and_gets_its_topics(commands):
    started = commands("robot", "robot_radius:=0.2", "namespace:=a/b/", "scan:=/front", "margin:=")
    assert list(started) == ROBOT_NODES
    for command in started.values():
        assert not command.environment
        assert after("-r", command) == [
            *("__ns:=/a/b", "/tf:=tf", "/tf_static:=tf_static"),
            *("scan:=/front", "cmd_vel:=cmd_vel"),
        ]
        assert not any(each.get("start_in_open_field") for each in parameters(command))


@pytest.mark.parametrize("line", ["online source:=lidar", "gazebo", "stage"])
def test_a_simulated_robot_may_start_in_an_open_field(commands, installed, line):
    started = commands(*line.split(), "scenario:=narrow-door")
    assert parameters(started["lidar_perception"])[0]["start_in_open_field"]


@pytest.mark.parametrize(
    ("line", "in_file", "controller"),
    [
        ("online", {}, "rest_to_rest"),
        ("online source:=lidar", {}, "predictive"),
        ("online base:=ordinary", {}, "predictive"),
        ("online", {"/**": {"base": "ordinary"}}, "predictive"),
        ("online", {"/**/simulator": {"base": "ordinary"}}, "predictive"),
        ("online base:=perfect", {"/**": {"base": "ordinary"}}, "rest_to_rest"),
        ("online source:=lidar", {"/**": {"controller": "rest_to_rest"}}, "rest_to_rest"),
        ("online controller:=predictive", {"/**": {"controller": "rest_to_rest"}}, "predictive"),
        ("robot robot_radius:=1", {}, "predictive"),
        ("robot robot_radius:=1 controller:=rest_to_rest", {}, "rest_to_rest"),
        ("gazebo scenario:=narrow-door", {}, "predictive"),
        ("stage scenario:=narrow-door controller:=rest_to_rest", {}, "rest_to_rest"),
    ],
)
def test_the_executor_and_the_goal_server_get_one_controller(
    commands, installed, tmp_path, line, in_file, controller
):
    file = tmp_path / "params.yaml"
    sections = {"/**": {"budget": 9}} | in_file
    file.write_text(json.dumps({name: {"ros__parameters": x} for name, x in sections.items()}))
    started = commands(*line.split(), f"params_file:={file}")
    for node in ("sensing_goal_server", "path_executor"):
        assert ChainMap(*reversed(parameters(started[node])))["controller"] == controller


def test_rviz_opens_if_there_is_a_screen_and_may_be_closed(commands, installed, monkeypatch):
    words = "robot", "robot_radius:=0.2", "global_frame:=odom"
    assert "rviz2" not in commands(*words)
    monkeypatch.setenv("DISPLAY", ":0")
    assert "rviz2" not in commands(*words, "rviz:=false")
    rviz = commands(*words)["rviz2"]
    assert rviz.words[0] == str(installed / "lib" / "rviz2" / "rviz2")
    assert Path(*after("-d", rviz)).read_bytes() == (ROOT / "rviz" / "drvg.rviz").read_bytes()
    assert (after("-f", rviz), rviz.is_required) == (["odom"], False)

    (installed / "lib" / "rviz2" / "rviz2").unlink()
    with pytest.raises(BadInput, match="no program rviz2 in the package rviz2"):
        commands(*words)


def test_gazebo_gets_its_world_its_bridge_and_a_partition(commands, installed):
    started = commands("gazebo", "scenario:=narrow-door", "namespace:=left", "gui:=false")
    assert list(started)[4:] == ["map_to_odom", "base_link_to_laser", "gazebo", "parameter_bridge"]
    server, bridge = started["gazebo"], started["parameter_bridge"]
    assert "--headless-rendering" in server.words
    assert Path(server.words[-1]).is_file()
    assert Path(parameters(bridge)[0]["config_file"]).is_file()
    assert server.environment == bridge.environment == {"GZ_PARTITION": "left"}
    assert "gazebo_window" in commands("gazebo", "scenario:=narrow-door")


def test_stage_gets_its_world_and_plain_twists(commands, installed):
    started = commands("stage", "scenario:=narrow-door")
    assert Path(parameters(started["stage_ros2"])[0]["world_file"]).is_file()
    assert "base_scan:=scan" in after("-r", started["stage_ros2"])
    assert parameters(started["path_executor"])[-1]["enable_stamped_cmd_vel"] is False


def test_the_micromvp_gets_a_virtual_table_or_the_hardware_that_is_named(commands):
    pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")
    assert "virtual_table" in commands("micromvp", "scenario:=tabletop-1")
    table = ROOT / "config" / "micromvp" / "table.yaml"
    started = commands("micromvp", f"config:={table}", "car_id:=2", "image:=cam")
    assert "virtual_table" not in started
    assert parameters(started["micromvp_bridge"])[-1] == {"car_id": 2}
    assert "image/compressed:=cam/compressed" in after("-r", started["overhead_perception"])


def test_a_second_signal_does_not_cut_the_stopping_of_the_nodes_short():
    before = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    steps = []
    try:
        interrupt_on_stop_signals()
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGINT)
            steps.append("stopped")
    except KeyboardInterrupt:
        steps.append("interrupted")
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    assert steps == ["stopped", "interrupted"]
