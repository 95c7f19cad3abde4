from pathlib import Path

from drvg.world.generate import generate_scenario
from drvg.world.load import load_scenario
from drvg.world.yaml_format import to_yaml


def test_the_command_and_the_library_make_the_same_map(drvg):
    assert drvg("generate --seed 5 --out map.yaml") == (0, "", "")
    assert to_yaml(load_scenario("map.yaml")) == to_yaml(generate_scenario(5))
    assert drvg("generate --seed 5").out == Path("map.yaml").read_text()


def test_the_first_line_is_the_command_that_makes_the_map_again(drvg):
    text = drvg("generate --seed 2 --size 20 --obstacles 9 --obstacle-size 3").out
    assert drvg(text.splitlines()[0].removeprefix("# drvg")).out == text


def test_the_robot_can_be_chosen(drvg):
    drvg("generate --obstacles 3 --footprint [[0,0],[1,0],[0,1]] --out map.yaml")
    assert load_scenario("map.yaml").robot.vertices.tolist() == [[0, 0], [1, 0], [0, 1]]
