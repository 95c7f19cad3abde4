"""Declares and reads the arguments that several launches share."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.ros.bringup.description import Arguments, Given
from drvg.ros.bringup.params_file import EVERY_NODE, read_sections
from drvg.ros.bringup.stack import described_robot, require_source
from drvg.settings import CONTROLLERS, DRIVES, PLANNER_NAMES, Settings, require_controller
from drvg.world.load import load_scenario
from drvg.world.scenario import Scenario

SCENARIO = {
    "scenario": ("rooms", "A YAML or XML file, or the name of a bundled scenario"),
    "start": ("", 'Another start, as "[x, y, theta]"'),
}
REAL_TIME_FACTOR = {
    "real_time_factor": ("1.0", "The most that the clock may gain on real time; 0 for no limit")
}
CONTROLLER = {"controller": ("", f"What drives the base: {' or '.join(CONTROLLERS)}")}
SHARED = {
    "footprint": ("", 'The robot, as "[[x, y], [x, y], [x, y]]"'),
    "robot_radius": ("", "A round robot, unless a footprint is given"),
    "namespace": ("", "For the nodes, their topics and tf"),
    "planner": ("", f"One of {', '.join(PLANNER_NAMES)}"),
    "layers": ("", "Intervals that headings are divided into"),
    "range": ("", "How far the sensor sees, in map units"),
    "margin": ("", "Clearance to keep, in map units"),
    "drive": ("", f"The kind of base: {', '.join(DRIVES)}"),
    "minimum_turning_radius": ("", "That of an ackermann drive, in map units"),
    "reverse": ("", "Whether a wheeled base may drive backward"),
    "budget": ("", "Seconds of planning allowed for a goal"),
    "shorten": ("", "Whether routes are shortened into few, long motions"),
}


def read_command_line(arguments: Arguments, words: Iterable[str]) -> Given:
    """Return the value of every argument, from words of the form `name:=value` or by default.

    Raises:
        BadInput: A word has another form, or names no argument.
    """
    given = {name: default for name, (default, _) in arguments.items()}
    for word in words:
        name, separator, value = word.partition(":=")
        if not separator:
            raise BadInput(
                f"{word!r} is not of the form name:=value. Quote a value that holds spaces"
            )
        if name not in arguments:
            raise BadInput(f"unknown launch argument {name!r}: choose from {', '.join(arguments)}")
        if not value and arguments[name][0]:
            raise BadInput(f"the launch argument {name} needs a value after :=")
        given[name] = value
    return given


def chosen_settings(given: Given, source: str) -> dict[str, Any]:
    """Return the planner's settings that the arguments give.

    Raises:
        BadInput: A setting is bad. It is named here once, and not by every node.
    """
    chosen = {
        field.name: parse_argument(field.name, given[field.name], type(field.default))
        for field in fields(Settings)
        if given.get(field.name)
    }
    require_source(source, Settings(planner=chosen.get("planner", Settings.planner)))
    replace(chosen_drive(given), **chosen)
    return chosen


def chosen_drive(given: Given) -> Settings:
    """Return settings with the drive of the arguments, or else of `params_file`.

    Raises:
        BadInput: It is bad.
    """
    in_file, kinds = file_parameters(given), {"drive": str, "minimum_turning_radius": float}
    texts = {name: given.get(name) or str(in_file.get(name, "")) for name in kinds}
    chosen = {name: parse_argument(name, text, kinds[name]) for name, text in texts.items() if text}
    return Settings(**chosen)


def chosen_parameters(given: Given, kinds: Mapping[str, tuple[type, str]]) -> dict[str, Any]:
    """Return the parameters that the arguments give. `kinds` holds their types and meanings."""
    return {
        name: parse_argument(name, given[name], kind)
        for name, (kind, _) in kinds.items()
        if given[name]
    }


def file_parameters(given: Given) -> dict[str, Any]:
    """Return the parameters that `params_file` gives to every node."""
    return read_sections(given["params_file"]).get(EVERY_NODE, {})


def chosen_planner(given: Given) -> str:
    """Return the argument's planner, or else the file's. It decides which nodes start."""
    return given["planner"] or str(file_parameters(given).get("planner", Settings.planner))


def chosen_controller(given: Given) -> dict[str, Any]:
    """Return the parameter `controller` if the argument gives it.

    Raises:
        BadInput: There is no such controller.
    """
    if not given["controller"]:
        return {}
    require_controller(given["controller"])
    return {"controller": given["controller"]}


def chosen_scenario(given: Given) -> Scenario:
    """Load the scenario with the arguments' robot and start. Its own goal need not fit them."""
    start = parse_argument("start", given["start"], list) if given["start"] else None
    return load_scenario(given["scenario"], robot=chosen_robot(given), start=start, goal=start)


def chosen_robot(given: Given) -> Footprint | None:
    """Return the robot that the arguments describe, or None if they describe none."""
    radius = parse_argument("robot_radius", given["robot_radius"] or "0", float)
    return described_robot(given["footprint"], radius)


def parse_argument(name: str, text: str, kind: type) -> Any:
    """Convert the text of a launch argument to a str, bool, int, float or list.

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
