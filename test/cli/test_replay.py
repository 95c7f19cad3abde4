import json
import math
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import shapely

pytest.importorskip("rosbags", reason="drvg[bags] is not installed")

import bag_files as bags
from bag_files import ROBOT, ROOM, WAY, with_odometry, write_bag
from PIL import Image

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose

FOOTPRINT = f"--footprint {json.dumps(ROBOT, separators=(',', ':'))}"


@pytest.fixture
def replay(drvg):
    def run(line, code=0):
        outcome = drvg(f"replay {line} --json result.json")
        assert outcome.code == code, outcome
        return json.loads(Path("result.json").read_text()) | {"warnings": outcome.err}

    return run


def assert_is_the_drive(result):
    path = np.array(result["path"])
    assert result["bag_scans"] == len(result["scans"]) == len(result["step_times"]) == 21
    assert path == pytest.approx(np.array([pose for _, pose, _ in bags.drive()]))
    assert result["cost"] == pytest.approx(shapely.LineString(path[:, :2]).length)
    bodies = [Footprint(ROBOT).at(Pose.of(row)) for row in path]
    assert result["clearance"] == pytest.approx(ROOM.boundary.distance(bodies).min(), abs=0.04)


def test_tf_places_a_lidar_that_is_off_centre_and_a_goal_in_odom(replay):
    mount = (0.15, 0.05, 2.0)
    entries = [("/tf_static", 3, bags.tf(0, "base_link", "laser", mount))]
    for seconds, (x, y, _), scan in bags.drive(mount):
        entries += [
            ("/scan", seconds, scan),
            (
                "/tf",
                seconds + 0.4,
                bags.tf(seconds, "/odom", "/base_link", (y, 10 - x, -math.pi / 2)),
            ),
            ("/tf", seconds, bags.tf(seconds, "map", "odom", (10, 0, math.pi / 2))),
            ("/tf", seconds, bags.tf(seconds, "base_link", "wheel", (0, 0, seconds))),
        ]
    write_bag("bag", [*entries, ("/goal_pose", 1, bags.goal(1, "odom", (1, 5, 0)))])
    result = replay(f"bag {FOOTPRINT} --plot bag.png")
    assert_is_the_drive(result)
    assert result["goals"][0]["pose"] == pytest.approx([5, 1, math.pi / 2])
    assert result["choices"][0]["scan"] == 4
    assert result["choices"][-1]["reaches_goal"]
    assert not any(choice["differs"] for choice in result["choices"])
    assert not result["warnings"]
    assert len(Image.open("bag.png").getcolors(10**6)) > 100


@pytest.mark.parametrize(
    ("storage", "compression", "path"),
    [
        ("MCAP", "STORAGE", "bag/bag.mcap"),
        ("MCAP", "MESSAGE", "bag/metadata.yaml"),
        ("SQLITE3", "FILE", "bag"),
        ("SQLITE3", "NONE", "bag/bag.db3"),
    ],
)
def test_odometry_will_do_in_any_storage(replay, storage, compression, path):
    write_bag("bag", with_odometry("/robot"), storage, compression)
    if path.endswith("db3"):  # as Humble leaves it
        with closing(sqlite3.connect(path)) as database:
            database.executescript(
                "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3"
            )
    result = replay(f"{path} {FOOTPRINT}")
    assert_is_the_drive(result)
    assert result["goals"][0]["pose"] == pytest.approx([5, 1, 0])
    assert "no tf leads from base_link to laser" in result["warnings"]
    assert "no goal" in result["warnings"]


def test_a_goal_that_the_robot_drove_away_from_shows_as_disagreement(replay):
    write_bag("bag", with_odometry())
    result = replay("bag --goal 1 0.4 0", code=1)
    assert result["status"] == "timeout"
    assert len(result["choices"]) > 3
    assert all(choice["differs"] for choice in result["choices"][:-1]), result["choices"]
    assert "no footprint" in result["warnings"]
    assert replay("bag --goal 3 1 0", code=1)["status"] == "no_path"


def test_scans_that_cannot_be_used_are_counted_and_named(replay):
    entries = list(with_odometry())[:-1]
    entries[4][2].ranges[:] = math.nan
    entries[6][2].header.stamp.sec = entries[6][2].header.stamp.nanosec = 0
    result = replay(write_bag("bag", entries))
    assert (result["bag_scans"], len(result["scans"])) == (21, 19)
    assert "no valid ranges" in result["warnings"]
    assert "do not cover their stamps" in result["warnings"]


def test_topics_are_read_though_metadata_yaml_gives_them_another_qos(replay):
    file = write_bag(Path("bag"), with_odometry(steps=2)) / "metadata.yaml"
    never = {"sec": 0, "nsec": 0}
    times = dict.fromkeys(("deadline", "lifespan", "liveliness_lease_duration"), never)
    policies = dict.fromkeys(("history", "depth", "reliability", "durability", "liveliness"), 1)
    offer = json.dumps([times | policies | {"avoid_ros_namespace_conventions": False}])
    text = file.read_text()
    assert text.count("profiles: ''") == 2
    file.write_text(text.replace("profiles: ''", f"profiles: '{offer}'"))
    result = replay("bag")
    assert result["bag_scans"] == 3
    assert "metadata" not in result["warnings"]


def test_a_clock_that_is_set_back_does_not_pass_for_driving(replay):
    first = list(with_odometry(way=shapely.LineString([(1, 1), (2, 1)])))
    second = list(with_odometry(way=shapely.LineString([(5, 3), (4, 3)])))
    for _, _, message in second:
        message.header.stamp.nanosec += 10**7

    def recorded_after(delay):
        later = [(topic, seconds + delay, message) for topic, seconds, message in second]
        return replay(write_bag(f"bag{delay}", first + later))

    result = recorded_after(6)
    assert "go back by 5.0 s" in result["warnings"]
    assert (result["cost"], result["bag_scans"]) == (pytest.approx(1), 20)
    assert "jumps" not in result["warnings"]
    assert "of the pose's jumps" in recorded_after(0.01)["warnings"]


def test_a_simulator_s_first_pose_is_not_taken_for_its_last(replay):
    entries = list(with_odometry(steps=4))
    for _, _, message in entries:  # stamped from 0, and recorded by the wall clock
        message.header.stamp.sec -= bags.EPOCH
    result = replay(write_bag("bag", entries))
    assert result["path"][-1] == pytest.approx([5, 1, 0])
    assert len(result["scans"]) == 4


def test_driving_on_from_a_goal_that_was_reached_is_no_disagreement(replay):
    sent = ("/goal_pose", 0, bags.goal(0, "odom", (1.75, 2, 0)))
    result = replay(write_bag("bag", [*with_odometry(), sent]))
    assert [choice["differs"] for choice in result["choices"]] == [False]
    assert "no goal" not in result["warnings"]


def test_files_that_cannot_be_read_as_they_are_get_their_remedy(drvg):
    bag = write_bag(Path("bag"), with_odometry(steps=2), "SQLITE3")
    (bag / "metadata.yaml").unlink()
    (bag / "bag.db3-wal").write_bytes(b"1")
    (bag / "bag_0.db3.zstd").touch()
    warnings = drvg("replay bag").err
    assert "bag.db3-wal are left out" in warnings
    assert "bag_0.db3.zstd is left out" in warnings
    assert "unzstd" in drvg("replay bag/bag_0.db3.zstd").err
    assert "'#' in its path" in drvg(f"replay {bag.rename('run#2')}").err


def test_of_two_robots_one_must_be_chosen(drvg, replay):
    write_bag("bag", [*with_odometry("/left", way=WAY.reverse()), *with_odometry("/right")])
    refusal = drvg("replay bag")
    assert refusal.code == 2
    assert "choose /left/scan or /right/scan" in refusal.err
    assert_is_the_drive(replay(f"bag --topic right/scan {FOOTPRINT}"))


@pytest.mark.parametrize(
    ("kept", "options", "words"),
    [
        ("/odom", "", ["LaserScan", "/odom  nav_msgs/msg/Odometry"]),
        ("/scan", "", ["no tf or odom", "/scan  sensor_msgs/msg/LaserScan"]),
        ("/", "--topic /front", ["/front", "/scan", "/odom"]),
        ("/", "--planner astar", ["needs exact scans"]),
        ("/", "--planner best", ["choose from"]),
        ("/", "--goal nan 0 0", ["not finite"]),
        ("/", "--json bag/bag.mcap", ["would replace"]),
        ("/", "--plot a.gif", [".png or .svg"]),
        ("nothing", "", ["no messages"]),
    ],
)
def test_what_is_wrong_is_named(drvg, kept, options, words):
    write_bag("bag", [entry for entry in with_odometry(steps=2) if entry[0].startswith(kept)])
    outcome = drvg(f"replay bag {options}")
    assert outcome.code == 2
    assert all(word in outcome.err for word in words), outcome.err


@pytest.mark.parametrize("name", ["a.mcap", "a.db3", "a.bag", "a.txt", "metadata.yaml"])
@pytest.mark.parametrize(
    "content", [None, b"", b"\x89MCAP0\r\n\x06\1\0\0\0\0\0\0\0x", b"a: [" * 20]
)
def test_what_is_no_bag_is_refused_by_name(drvg, name, content):
    if content is not None:
        Path(name).write_bytes(content)
    outcome = drvg(f"replay {name}")
    assert outcome.code == 2
    assert f"drvg: {name}: " in outcome.err


def test_a_file_cut_anywhere_gives_all_that_was_flushed_before_the_cut(tmp_path):
    from drvg.evaluation.bags.bag import open_bag
    from drvg.evaluation.bags.writer import BagWriter

    writer, sizes = BagWriter(tmp_path / "bag"), []
    writer.add_topic("/n", "a/msg/Number", {"a/msg/Number": "uint8 value"}, is_latched=False)
    file, cut = tmp_path / "bag" / "bag.mcap", tmp_path / "cut.mcap"
    for value in range(3):
        writer.write("/n", value, bytes([0, 1, 0, 0, value]))
        writer.flush()
        sizes.append(file.stat().st_size)
    writer.close()
    whole = file.read_bytes()
    for size in [*sizes, *range(0, len(whole), 37)]:
        cut.write_bytes(whole[:size] + bytes(64 * (size in sizes)))
        with open_bag(cut, lambda _: None) as bag:
            values = [entry.message.value for entry in bag.read("/n")]
        assert values == list(range(len(values)))
        assert len(values) >= sum(flushed <= size for flushed in sizes)


def test_images_give_the_car_s_way(replay, tmp_path):
    cv2 = pytest.importorskip("cv2")
    from micromvp.rig import CAR, TABLE, Rig

    from drvg.world.scenario import Scenario

    start, workspace = Pose(0.2, 0.25, 0), shapely.get_coordinates(TABLE)
    block = shapely.get_coordinates(shapely.box(0.4, 0.2, 0.44, 0.32))
    table = Scenario(robot=CAR, workspace=workspace, obstacles=[block], start=start, goal=start)
    rig, entries = Rig(table, tmp_path), []
    config = tmp_path / "table.yaml"
    config.write_text(config.read_text().replace("lock_frames: 30", "lock_frames: 3"))
    for step, x in enumerate([0.2] * 6 + [0.21, 0.22, 0.23, 0.24]):
        data = cv2.imencode(".jpg", rig.image(Pose(x, 0.25, 0)))[1].ravel()
        image = bags.make("sensor_msgs/CompressedImage", bags.header(step / 10, ""), "jpeg", data)
        entries.append(("/image/compressed", step / 10, image))
    result = replay(f"{write_bag('bag', entries)} --config table.yaml")
    assert (result["bag_scans"], result["drive"]) == (10, "differential")
    assert math.dist(result["path"][0][:2], result["path"][-1][:2]) == pytest.approx(0.04, abs=2e-3)
    assert result["clearance"] == pytest.approx(0.4 - 0.243, abs=0.01)


@pytest.mark.parametrize(
    ("absent", "code", "words"), [("rclpy", 0, "reached"), ("rosbags", 2, "pip")]
)
def test_it_needs_rosbags_and_no_ros(tmp_path, absent, code, words):
    bag = write_bag(tmp_path / "bag", with_odometry(steps=2))
    program = f"import sys; sys.modules[{absent!r}] = None; from drvg.cli import main; main()"
    run = subprocess.run([sys.executable, "-c", program, "replay", bag], capture_output=True)
    assert run.returncode == code, run.stderr
    assert words.encode() in run.stdout + run.stderr


@pytest.mark.parametrize(("steps", "dropped"), [(range(3), 0), (range(5, 8), 3)], ids=str)
def test_scans_with_no_return_are_left_out_only_once_a_wall_has_been_seen(replay, steps, dropped):
    entries = list(with_odometry())
    for step in steps:
        entries[2 * step][2].ranges[:] = math.inf
    write_bag("bag", entries)
    result = replay(f"bag {FOOTPRINT}")
    assert len(result["scans"]) == 21 - dropped
    assert ("3 of the scans on /scan are left out: the lidar" in result["warnings"]) == bool(
        dropped
    )
