"""The arguments that the launch files share. One that is left empty leaves the choice open."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import yaml

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.ros.stack import described_robot, require_source
from drvg.settings import DRIVES, PLANNER_NAMES, Settings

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
"""The default and the description of each."""


def chosen_settings(given: Mapping[str, str], source: str) -> dict[str, Any]:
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


def chosen_planner(given: Mapping[str, str]) -> str:
    """The argument's planner or else the parameter file's, since it decides which nodes start."""
    if given["planner"]:
        return given["planner"]
    try:
        shared = yaml.safe_load(Path(given["params_file"]).read_bytes())["/**"]
        return str(shared["ros__parameters"]["planner"])
    except (yaml.YAMLError, KeyError, TypeError):
        return Settings.planner  # the nodes say what is wrong with the file, if anything is


def chosen_robot(given: Mapping[str, str]) -> Footprint | None:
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
