import subprocess
import sys
from importlib.metadata import version

import pytest

from drvg.world.bundled import bundled_scenarios


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "drvg", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_help_imports_nothing_heavy():
    modules = imported_by("--help")
    assert "typer" in modules
    assert not modules & {"numpy", "shapely", "numba", "matplotlib", "rclpy"}


def test_a_run_without_a_picture_imports_no_picture_library():
    modules = imported_by("run", "narrow-door")
    assert "numpy" in modules
    assert not modules & {"matplotlib", "PIL", "rclpy"}


def test_version(drvg):
    assert drvg("--version") == (0, f"drvg {version('drvg')}\n", "")


@pytest.mark.parametrize("command", ["run", "bench"])
def test_help_lists_the_bundled_scenarios(drvg, command):
    unwrapped = "".join(drvg(f"{command} --help").out.split())
    assert ",".join(bundled_scenarios()) in unwrapped
