"""The car's model in Gazebo agrees with what its steering plugin is told."""

from xml.etree import ElementTree

import pytest
import shapely
from export.readers import numbers, read_steering

from drvg.export.gazebo import gazebo_files
from drvg.export.scene import Scene
from drvg.settings import Settings
from drvg.world.load import load_scenario


@pytest.fixture(scope="module", params=[0.1, 0.5, 1, 5, 50])
def scene(request):
    """The parameter is the turning radius, in robot radii."""
    scenario = load_scenario("narrow-door")
    radius = request.param * scenario.robot.radius
    return Scene(scenario, Settings(drive="ackermann", minimum_turning_radius=radius))


@pytest.fixture(scope="module")
def sdf(scene):
    return ElementTree.fromstring(gazebo_files(scene)["world.sdf"])


def test_the_tightest_turn_is_the_turning_radius(scene, sdf):
    assert read_steering(sdf).least_radius == pytest.approx(scene.model.turning_radius)


def test_the_inner_wheel_steers_less_than_a_right_angle(sdf):
    steering = read_steering(sdf)
    assert steering.least_radius > steering.kingpin_width / 2


def test_each_step_removes_much_of_the_steering_error_without_overshoot(sdf):
    (step,) = numbers(sdf, "world/physics/max_step_size")
    assert 0.25 < read_steering(sdf).gain * step <= 1


@pytest.mark.parametrize(("side", "sign"), [("left", 1), ("right", -1)])
def test_a_front_wheel_rolls_freely_on_its_steering_joint(sdf, side, sign):
    robot, steering = sdf.find("world/model[@name='robot']"), read_steering(sdf)
    kingpin = robot.find(f"joint[@name='{robot.findtext(f'plugin/{side}_steering_joint')}']")
    hub = robot.find(f"joint[parent='{kingpin.findtext('child')}']")
    assert kingpin.findtext("parent") == "base_link"
    assert (numbers(kingpin, "axis/xyz"), numbers(hub, "axis/xyz")) == ([0, 0, 1], [0, 1, 0])
    assert hub.get("name") not in {setting.text for setting in robot.iterfind("plugin/*")}
    for joint in (kingpin, hub):
        x, y, *_ = numbers(robot, f"link[@name='{joint.findtext('child')}']/pose")
        assert (x, y) == pytest.approx((steering.wheelbase, sign * steering.kingpin_width / 2))


def test_the_weight_lies_between_the_wheels(sdf):
    robot = sdf.find("world/model[@name='robot']")
    wheels = robot.findall("link/collision[@name='tyre_collision']/..")
    assert len(wheels) == 4
    support = shapely.MultiPoint([numbers(wheel, "pose")[:2] for wheel in wheels]).convex_hull
    assert support.contains(shapely.Point(numbers(robot, "link/inertial/pose")[:2]))


def test_skids_just_above_the_floor_keep_it_from_overturning(scene, sdf):
    skids = sdf.findall(".//link[@name='base_link']/collision/geometry/sphere/../..")
    radius = scene.robot.radius
    for skid in skids:
        (size,) = numbers(skid, "geometry/sphere/radius")
        assert 0 < numbers(skid, "pose")[2] - size < radius / 100
    support = shapely.Polygon([numbers(skid, "pose")[:2] for skid in skids])
    assert support.contains(shapely.Point(0, 0).buffer(radius / 5))
