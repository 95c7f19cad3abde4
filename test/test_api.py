import re
import subprocess
import sys
from pathlib import Path

import pytest

import drvg
from drvg.planners.protocol import navigate
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.sensing.ideal import make_sensor


def run_example(page):
    text, names = (Path(__file__).parents[1] / "docs" / page).read_text(), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    return names


def test_the_example_in_the_docs_arrives(capsys):
    run_example("python.md")
    assert capsys.readouterr().out.startswith("reached ")


def test_the_planner_in_the_docs_arrives():
    rooms, settings = drvg.load_scenario("rooms"), drvg.Settings(layers=12)
    planner = run_example("adding-a-planner.md")["Explorer"](DynamicRoadmap(rooms.robot, settings))
    sensor = make_sensor(rooms.free_space, rooms.robot, settings)
    routes = list(navigate(planner, sensor, rooms.start, rooms.goal))
    assert len(routes) > 1
    assert routes[-1].end[:2] == rooms.goal[:2]


def test_every_public_name_is_there_and_no_other():
    assert [getattr(drvg, name).__name__ for name in drvg.__all__] == drvg.__all__
    with pytest.raises(AttributeError, match="LazyRvg"):
        _ = drvg.LazyRvg


def test_a_run_imports_no_ros():
    code = (
        "import sys, drvg; drvg.run_episode(drvg.load_scenario('narrow-door'));"
        "sys.exit('rclpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
