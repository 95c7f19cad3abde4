"""Load a scenario from a file in either format, or by its bundled name."""

import os
from pathlib import Path

from numpy.typing import ArrayLike

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.world.bundled import bundled_scenarios
from drvg.world.scenario import Scenario
from drvg.world.text import read_text
from drvg.world.xml_format import parse_xml
from drvg.world.yaml_format import parse_yaml


def load_scenario(
    source: str | os.PathLike[str],
    *,
    robot: Footprint | ArrayLike | None = None,
    start: ArrayLike | None = None,
    goal: ArrayLike | None = None,
) -> Scenario:
    """Read a YAML or XML file or, if there is no such file, the bundled scenario of that name.

    A robot, start or goal given here replaces the file's before anything is checked to fit.

    Raises:
        BadInput: The message names the source and the cause.
    """
    name = os.fspath(source)
    overrides = {"robot": robot, "start": start, "goal": goal}
    try:
        text = read_text(_locate(name))
        if not text.strip():
            raise BadInput("the file is empty")
        parts = parse_xml(text) if text.lstrip().startswith("<") else parse_yaml(text)
        parts |= {key: value for key, value in overrides.items() if value is not None}
        for key in ("robot", "workspace", "start", "goal"):
            if key not in parts:
                raise BadInput(f"the {key} is missing")
        return Scenario(name=name, **parts)
    except BadInput as error:
        raise BadInput(f"{name}: {error}") from None


def _locate(name: str) -> Path:
    bundled, path = bundled_scenarios(), Path(name)
    if name in bundled and not path.is_file():
        return bundled[name]
    if not (name and os.path.lexists(name)):
        raise BadInput(f"no such file, and not a bundled scenario ({', '.join(bundled)})")
    return path
