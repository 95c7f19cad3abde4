"""The arguments that the launch files share. One that is left empty leaves the choice open."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import yaml

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.ros.bringup.stack import described_robot, require_source
from drvg.settings import DRIVES, PLANNER_NAMES, Settings
from drvg.world.load import load_scenario
from drvg.world.scenario import Scenario

Arguments = Mapping[str, tuple[str, str]]
"""The default and the description of each."""
Given = Mapping[str, str]

SCENARIO = {
    "scenario": ("rooms", "A YAML or XML file, or the name of a bundled scenario"),
    "start": ("", 'Another start, as "[x, y, theta]"'),
}
REAL_TIME_FACTOR = {
    "real_time_factor": ("1.0", "The most that the clock may gain on real time; 0 for no limit")
}
SHARED = {
    "footprint": ("", 'The robot, as "[[x, y], [x, y], [x, y]]"'),
    "robot_radius": ("", "A round robot, unless a footprint is given"),
    "namespace": ("", "For the nodes, their topics and tf"),
    "planner": ("", f"One of {', '.join(PLANNER_NAMES)}"),
    "layers": ("", "Intervals that headings are divided into"),
    "range": ("", "How far the sensor sees, in map units"),
    "margin": ("", "Clearance to keep, in map units"),
    "drive": ("", f"The kind of base: {' or '.join(DRIVES)}"),
    "reverse": ("", "Whether a differential base may drive backward"),
    "budget": ("", "Seconds of planning allowed for a goal"),
    "shorten": ("", "Whether routes are shortened into few, long motions"),
}


def chosen_settings(given: Given, source: str) -> dict[str, Any]:
    """The planner's settings that arguments give, and that win over the parameter file.

    Raises:
        BadInput: One is bad, or that file is missing. So it is named once, and not by every node.
    """
    chosen = {
        field.name: parse_argument(field.name, given[field.name], type(field.default))
        for field in fields(Settings)
        if given.get(field.name)
    }
    # The drive may be in the parameter file.
    drive = "holonomic" if chosen.get("reverse", True) else "differential"
    require_source(source, replace(Settings(drive=drive), **chosen))
    if not Path(given["params_file"]).is_file():
        raise BadInput(f"params_file: no such file: {given['params_file']}")
    return chosen


def chosen_parameters(given: Given, kinds: Mapping[str, tuple[type, str]]) -> dict[str, Any]:
    """The values that arguments give to parameters, of which each has a type and a description."""
    return {
        name: parse_argument(name, given[name], kind)
        for name, (kind, _) in kinds.items()
        if given[name]
    }


def file_parameters(given: Given) -> dict[str, Any]:
    """What the parameter file gives to every node."""
    try:
        shared = yaml.safe_load(Path(given["params_file"]).read_bytes())["/**"]
        return dict(shared["ros__parameters"])
    except (yaml.YAMLError, KeyError, TypeError, ValueError):
        return {}  # the nodes say what is wrong with the file, if anything is


def chosen_planner(given: Given) -> str:
    """The argument's planner or else the parameter file's, since it decides which nodes start."""
    return given["planner"] or str(file_parameters(given).get("planner", Settings.planner))


def chosen_scenario(given: Given) -> Scenario:
    """The scenario, with the arguments' robot and start. Its goal need not fit."""
    start = parse_argument("start", given["start"], list) if given["start"] else None
    return load_scenario(given["scenario"], robot=chosen_robot(given), start=start, goal=start)


def chosen_robot(given: Given) -> Footprint | None:
    """The robot that the arguments describe, if they do."""
    radius = parse_argument("robot_radius", given["robot_radius"] or "0", float)
    return described_robot(given["footprint"], radius)


def parse_argument(name: str, text: str, kind: type) -> Any:
    """The text of a launch argument as a str, bool, int, float or list.

    Raises:
        BadInput: It is not of that kind.
    """
    try:
        value = json.loads(text.lower()) if kind in (bool, list) else kind(text)
    except ValueError:
        value = None
    if type(value) is not kind:
        raise BadInput(f"the launch argument {name} must be of type {kind.__name__}, not {text!r}")
    return value
