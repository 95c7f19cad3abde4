"""What a release offered is still offered. A `surface-N.json` is never rewritten."""

import json
from pathlib import Path

import pytest
from released import surface

import drvg

RELEASES = [json.loads(file.read_text()) for file in sorted(Path(__file__).parent.glob("*.json"))]
ATTRIBUTES = {
    "Footprint": ["vertices", "radius", "at", "parse"],
    "Pose": ["x", "y", "theta"],
    "Scenario": ["name", "robot", "workspace", "obstacles", "start", "goal", "free_space"],
    "Result": ["status", "reason", "path", "scans", "cost", "planning_time", "to_json"],
}


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release["commit"])
@pytest.mark.parametrize(
    "part", ["python_api", "commands", "executables", "launch_arguments", "interfaces"]
)
def test_nothing_that_was_released_is_missing_or_changed(release, part):
    assert release[part]
    assert surface.breaks(release[part], getattr(surface, part)()) == []


def test_the_public_objects_have_their_documented_attributes():
    scenario = drvg.load_scenario("narrow-door")
    for thing in (scenario, scenario.robot, scenario.start, drvg.run_episode(scenario)):
        assert not [name for name in ATTRIBUTES[type(thing).__name__] if not hasattr(thing, name)]


def test_an_addition_is_no_break_but_a_loss_a_change_or_a_new_duty_is():
    released = {"run": {"--a": {"default": "1"}, "--b": {"default": "2"}}}
    assert surface.breaks(released, {"run": released["run"] | {"--c": {"default": "3"}}}) == []
    present = {"run": {"--a": {"default": "5"}, "--c": {"default": surface.REQUIRED}}}
    assert surface.breaks(released, present) == [
        "/run/--a/default: was '1', is '5'",
        "/run/--b: is missing",
        "/run/--c: is new and required",
    ]
