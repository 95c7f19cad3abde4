"""The launches for Gazebo and Stage give the world and the nodes the same car."""

import json
from collections import ChainMap

import pytest

from drvg.errors import BadInput
from drvg.ros.bringup.launch_arguments import read_command_line
from drvg.ros.bringup.launches import find_launch
from drvg.ros.bringup.launches.external import chosen_scene, plan_navigation

CAR = {"drive": "ackermann", "minimum_turning_radius": 1.5}


@pytest.fixture(params=["gazebo", "stage"])
def arguments(request, tmp_path):
    def read(line, in_file):
        words = ["scenario:=narrow-door", "rviz:=false", *line.split()]
        if in_file:
            file = tmp_path / "params.yaml"
            file.write_text(json.dumps({"/**": {"ros__parameters": in_file}}))
            words.append(f"params_file:={file}")
        return read_command_line(find_launch(request.param).arguments, words)

    return read


@pytest.mark.parametrize(
    ("line", "in_file", "radius"),
    [
        ("drive:=ackermann minimum_turning_radius:=1", {}, 1.0),
        ("", CAR, 1.5),
        ("minimum_turning_radius:=2", CAR, 2.0),
    ],
)
def test_the_world_and_every_node_get_the_turning_radius(arguments, line, in_file, radius):
    given = arguments(line, in_file)
    scene = chosen_scene(given)
    assert scene.model.turning_radius == radius
    nodes = plan_navigation(given, scene, True, []).processes
    assert len(nodes) == 4
    for fitted, _, chosen in (node.parameters for node in nodes):
        parameters = ChainMap(chosen, in_file, fitted)
        assert (parameters["drive"], parameters["minimum_turning_radius"]) == ("ackermann", radius)


@pytest.mark.parametrize(
    ("line", "in_file", "cause"),
    [
        ("drive:=ackermann", {}, "needs a turning radius above 0.*minimum_turning_radius"),
        ("minimum_turning_radius:=1", {}, "holonomic drive has no turning radius"),
        ("minimum_turning_radius:=-1", CAR, "minimum_turning_radius must be finite and not neg"),
        ("controller:=rest_to_rest", CAR, "rest_to_rest cannot steer the ackermann drive"),
        ("", CAR | {"controller": "rest_to_rest"}, "rest_to_rest cannot steer the ackermann drive"),
    ],
)
def test_bad_input_is_named_before_the_export(arguments, line, in_file, cause):
    with pytest.raises(BadInput, match=cause):
        chosen_scene(arguments(line, in_file))
