"""Drive a robot of any polygonal shape to a goal pose through space it has never seen.

The names below are the whole public API. Submodules are internal and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from drvg.dependencies import require_dependencies
from drvg.errors import BadInput, DrvgError
from drvg.settings import Settings

if TYPE_CHECKING:
    from drvg.evaluation.episode import run_episode
    from drvg.evaluation.result import Result
    from drvg.geometry.footprint import Footprint
    from drvg.geometry.pose import Pose
    from drvg.world.load import load_scenario
    from drvg.world.scenario import Scenario

__all__ = [
    "BadInput",
    "DrvgError",
    "Footprint",
    "Pose",
    "Result",
    "Scenario",
    "Settings",
    "load_scenario",
    "run_episode",
]

require_dependencies()

# Imported on first use, so that `drvg --help` need not wait for numpy and numba.
_HOMES = {
    "Footprint": "drvg.geometry.footprint",
    "Pose": "drvg.geometry.pose",
    "Result": "drvg.evaluation.result",
    "Scenario": "drvg.world.scenario",
    "load_scenario": "drvg.world.load",
    "run_episode": "drvg.evaluation.episode",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'drvg' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
