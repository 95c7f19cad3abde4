"""The robot as a Gazebo model: its body, drive, lidar and odometry."""

from xml.etree.ElementTree import Element

from drvg.export.gazebo_drives import REACH, gazebo_drive
from drvg.export.gazebo_parts import inertial
from drvg.export.scene import BASE_FRAME, BEAMS, FIELD_OF_VIEW, WORLD_FRAME, Scene
from drvg.export.sdf import BUMPING, collision, element, nested, system, visual

MODEL, LIDAR, BODY_MESH = "robot", "laser", "robot.stl"
LIDAR_FRAME = f"{MODEL}/{BASE_FRAME}/{LIDAR}"
"""This is Gazebo's own name for the frame. Choosing one takes the deprecated `gz_frame_id`."""
MASS = 10.0
BLUE = (0.15, 0.4, 0.8)


def robot_model(scene: Scene) -> Element:
    """Its frame is on the floor under the rotation centre."""
    radius, (x, y, heading) = scene.robot.radius, scene.start
    mesh, drive = nested("mesh", uri=BODY_MESH), gazebo_drive(scene)
    body = element(
        "link",
        BASE_FRAME,
        inertial(MASS, REACH * radius, drive.centre_of_mass),
        visual("body", mesh, BLUE),
        collision("body", mesh, BUMPING, 0),
        *drive.skids,
        _lidar(scene),
    )
    # The true pose, for every drive: odometry from wheels would drift away from the map.
    odometry = system(
        "odometry-publisher",
        odom_frame=WORLD_FRAME,
        robot_base_frame=BASE_FRAME,
        odom_topic="odom",
        tf_topic="tf",
        odom_publish_frequency=20,
    )
    return element("model", MODEL, body, *drive.parts, odometry, pose=(x, y, 0, 0, 0, heading))


def _lidar(scene: Scene) -> Element:
    half = FIELD_OF_VIEW / 2
    beams = nested("scan/horizontal", samples=BEAMS, resolution=1, min_angle=-half, max_angle=half)
    sensor = element(
        "sensor",
        LIDAR,
        nested("lidar", beams, nested("range", min=scene.range_min, max=scene.range_max)),
        pose=(*scene.lidar, 0, 0, 0),
        topic="scan",
        update_rate=10,
        always_on="true",
    )
    sensor.set("type", "gpu_lidar")
    return sensor
