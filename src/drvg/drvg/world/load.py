"""Load a scenario from a file in any of the formats, or by its bundled name."""

import os
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.text import naming, read_text, with_home
from drvg.world.bundled import bundled_scenarios
from drvg.world.map_yaml import MapInfo, is_map, parse_map
from drvg.world.scenario import NoRoom, Scenario
from drvg.world.section import Section
from drvg.world.xml_format import parse_xml
from drvg.world.yaml_format import parse_yaml
from drvg.world.yaml_nodes import compose

_OPTIONS = {"robot": "--footprint", "start": "--start", "goal": "--goal"}


def load_scenario(
    source: str | os.PathLike[str],
    *,
    robot: Footprint | ArrayLike | None = None,
    start: ArrayLike | None = None,
    goal: ArrayLike | None = None,
) -> Scenario:
    """Read a YAML or XML file or, if there is no such file, the bundled scenario of that name.

    A robot, start or goal given here replaces the file's before anything is checked to fit.
    The YAML file of a map_server map has none, and so needs all three.

    Raises:
        BadInput: The message names the source and the cause.
    """
    name = with_home(source)
    overrides = {"robot": robot, "start": start, "goal": goal}
    given = {key: value for key, value in overrides.items() if value is not None}
    with naming(name):
        parts = _parse(_locate(name))
        if isinstance(parts, MapInfo):
            return _on_map(name, parts, given)
        parts |= given
        for key in ("robot", "workspace", "start", "goal"):
            if key not in parts:
                raise BadInput(f"the {key} is missing")
        return Scenario(name=name, **parts)


def _locate(name: str) -> Path:
    bundled, path = bundled_scenarios(), Path(name)
    if name in bundled and not path.is_file():
        return bundled[name]
    if not (name and os.path.lexists(name)):
        raise BadInput(f"no such file, and not a bundled scenario ({', '.join(bundled)})")
    return path


def _parse(path: Path) -> dict[str, Any] | MapInfo:
    if path.suffix.lower() in (".pgm", ".png", ".bmp"):
        raise BadInput("this is an image: give the map's YAML file, which names it")
    text = read_text(path)
    if text.lstrip().startswith("<"):
        return parse_xml(text)
    keys = Section(compose(text))
    return parse_map(keys, path.parent) if is_map(keys) else parse_yaml(keys)


def _on_map(name: str, info: MapInfo, given: dict[str, Any]) -> Scenario:
    from drvg.world.map_image import trace_map  # Only a map waits for Pillow to be imported.

    if missing := [f"the {key} ({flag})" for key, flag in _OPTIONS.items() if key not in given]:
        raise BadInput(f"a map_server map holds only walls: give {' and '.join(missing)}")
    robot = given["robot"] if isinstance(given["robot"], Footprint) else Footprint(given["robot"])
    parts = trace_map(info, robot)
    try:
        return Scenario(name=name, **given, **parts)
    except NoRoom as error:
        # The number of an obstacle would mean nothing to someone who looks at the image.
        low, high = parts["workspace"].min(axis=0), parts["workspace"].max(axis=0)
        raise BadInput(
            f"at {error.where} the robot is on, or within a cell of, occupied or unknown space. "
            f"The free cells lie between ({low[0]:.10g}, {low[1]:.10g}) "
            f"and ({high[0]:.10g}, {high[1]:.10g})"
        ) from None
