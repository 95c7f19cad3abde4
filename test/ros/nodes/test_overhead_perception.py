import numpy as np
import pytest
import shapely

pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")

import cv2
import oracle
from diagnostic_msgs.msg import DiagnosticArray
from micromvp.rig import Rig
from nav_msgs.msg import Odometry
from ros.harness import probed
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from drvg.errors import BadInput
from drvg.messages.camera import from_camera_info, from_image
from drvg.micromvp.capture import Capture
from drvg.ros.bringup.micromvp_stack import PERCEPTION
from drvg.ros.micromvp import messages
from drvg.ros.runtime import convert, qos
from drvg.world.load import load_scenario
from drvg_msgs.msg import VisibleRegion

HEADER = convert.to_header("camera", 1)


@pytest.fixture
def rig(tmp_path):
    return Rig(load_scenario("tabletop-1"), tmp_path)


def node_for(rig, folder, **parameters):
    config = folder / "table.yaml"
    config.write_text(config.read_text().replace("lock_frames: 30", "lock_frames: 3"))
    own = {"config": str(config), "origin": rig.layout.origin}
    return probed({PERCEPTION: own | parameters})


def test_raw_images_give_poses_with_their_stamps_and_only_what_the_car_could_see(rig, tmp_path):
    scenario, stamps = rig.scenario, []
    with node_for(rig, tmp_path, image_transport="raw") as probe:
        images = probe.create_publisher(Image, "image", qos.LATEST)
        infos = probe.create_publisher(CameraInfo, "camera_info", qos.LATEST)
        tf, odom = probe.record(TFMessage, "/tf"), probe.record(Odometry, "odom")
        scans = probe.record(VisibleRegion, "visible_region")
        pictures = probe.record(Image, "annotated_image", qos.LATEST)
        while not (tf and odom and scans and pictures):
            assert len(stamps) < 1500, "the node never answered"
            stamps.append(1000 * convert.SECOND + len(stamps) * 70_000_001)
            header = convert.to_header("camera", stamps[-1])
            infos.publish(messages.to_camera_info(rig.layout.view.lens, header))
            images.publish(messages.to_image(rig.image(), header))
            probe.wait_for_beat()

    (link,) = tf[0].transforms
    assert (link.header.frame_id, link.child_frame_id) == ("map", "base_link")
    assert convert.from_transform(link) == pytest.approx(scenario.start, abs=0.005)
    assert convert.from_pose(odom[0].pose.pose) == pytest.approx(scenario.start, abs=0.005)
    assert {convert.from_time(m.header.stamp) for m in (link, *odom, *scans)} <= set(stamps)
    assert from_image(pictures[0], in_colour=True).shape == (720, 1280, 3)

    scan = convert.from_visible_region(scans[0])
    points = np.random.default_rng(0).uniform((0, 0), (0.9, 0.5), (400, 2))
    points = points[shapely.distance(scan.region().boundary, shapely.points(points)) > 0.005]
    eyes = [scenario.start[:2], *shapely.get_coordinates(scenario.robot.at(scenario.start))]
    visible = oracle.sees(scenario.free_space, eyes, points)
    assert 0.2 < visible.mean() < 0.6
    assert (shapely.contains_xy(scan.region(), *points.T) == visible).all()


def recorded(rig, file, frames):
    video = cv2.VideoWriter(str(file), int.from_bytes(b"MJPG", "little"), 2, (1280, 720))
    for _ in range(frames):
        video.write(rig.image())
    video.release()
    return str(file)


def test_a_video_is_read_with_the_platforms_calibration_file(rig, tmp_path):
    with node_for(rig, tmp_path, device=recorded(rig, tmp_path / "table.avi", 80)) as probe:
        odom = probe.record(Odometry, "odom")
        reports = probe.record(DiagnosticArray, "/diagnostics")
        probe.wait_until(lambda: odom and reports and reports[-1].status[0].values)
        since = len(reports)
        probe.call(Empty, "overhead_perception/reset")
        probe.wait_until(lambda: any("measuring" in r.status[0].message for r in reports[since:]))
        probe.wait_until(lambda: reports[-1].status[0].values)
    assert convert.from_pose(odom[0].pose.pose) == pytest.approx(rig.scenario.start, abs=0.005)
    found = {pair.key: pair.value for pair in reports[-1].status[0].values}
    assert float(found["camera_height_m"]) == pytest.approx(rig.layout.view.position[2], abs=0.003)
    assert float(found["camera_tilt_deg"]) == pytest.approx(10, abs=0.3)


def test_a_video_ends_and_a_missing_one_is_named(rig, tmp_path):
    capture = Capture(recorded(rig, tmp_path / "table.avi", 2), rig.platform.camera)
    assert [capture.read() is None for _ in range(4)] == [False, False, True, True]
    with pytest.raises(BadInput, match=r"other\.avi' cannot be opened"):
        Capture(str(tmp_path / "other.avi"), rig.platform.camera)


@pytest.mark.parametrize(
    ("encoding", "pixel", "expected"),
    [
        ("mono8", [7], 7),
        ("rgb8", [1, 2, 3], [3, 2, 1]),
        ("bgra8", [1, 2, 3, 4], [1, 2, 3]),
        ("yuv422_yuy2", [235, 128], [255, 255, 255]),
        ("yuv422", [128, 235], [255, 255, 255]),
    ],
)
def test_encodings_are_read_with_padded_rows(encoding, pixel, expected):
    row = 4 * pixel + [99, 99]
    message = Image(height=2, width=4, step=len(row), encoding=encoding, data=2 * row)
    assert from_image(message, in_colour=True).tolist() == 2 * [4 * [expected]]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (Image(height=1, width=1, step=2, encoding="16UC1", data=[0, 0]), "'16UC1' is not one of"),
        (Image(height=2, width=2, step=2, encoding="mono8", data=[0]), "does not match"),
        (CompressedImage(format="h264", data=[1, 2, 3]), "'h264' cannot be decoded"),
        (CompressedImage(), "cannot be decoded"),
    ],
)
def test_an_image_that_cannot_be_read_is_named(message, cause):
    with pytest.raises(BadInput, match=cause):
        from_image(message, in_colour=False)


def test_a_camera_that_is_uncalibrated_or_a_fisheye_is_refused(rig):
    with pytest.raises(BadInput, match="not calibrated"):
        from_camera_info(CameraInfo())
    info = messages.to_camera_info(rig.layout.view.lens, HEADER)
    info.distortion_model = "equidistant"
    with pytest.raises(BadInput, match="not 'equidistant'"):
        from_camera_info(info)
