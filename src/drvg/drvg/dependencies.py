"""colcon, unlike pip, installs drvg beside whatever versions it finds. This names any too old."""

import re
import sys
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec

OLDEST = {"numba": "0.59", "numpy": "1.26", "shapely": "2.1", "typer": "0.26"}


def require_dependencies() -> None:
    """Raise an `ImportError` that names each one that is missing or too old."""
    faults = [fault for name, oldest in OLDEST.items() if (fault := _fault(name, oldest))]
    if faults:
        raise ImportError(
            f"drvg needs {'; '.join(faults)}. This Python is {sys.executable}. "
            "Beside ROS, install tools/beside-ros.txt as docs/install.md shows."
        )


def _fault(name: str, oldest: str) -> str | None:
    try:
        found = version(name)
    except PackageNotFoundError:
        return None if find_spec(name) else f"{name} {oldest} or later, which is not installed"
    return f"{name} {oldest} or later, not {found}" if _release(found) < _release(oldest) else None


def _release(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)[:2]]
