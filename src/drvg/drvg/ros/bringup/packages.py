"""Finds drvg's own data files, and the programs of other ROS packages, without ament."""

import os
import shutil
from pathlib import Path

import drvg
from drvg.errors import BadInput


def share_folder() -> Path:
    """Return the folder that holds drvg's `config` and `rviz`.

    That is the root of a checkout, or else `share/drvg` in the prefix that pip or colcon filled.

    Raises:
        BadInput: The installation lacks it.
    """
    package = Path(drvg.__file__).absolute().parent
    checkout = package.resolve().parent.parent.parent
    for folder in (checkout, *(prefix / "share" / "drvg" for prefix in package.parents)):
        if (folder / "rviz" / "drvg.rviz").is_file():
            return folder
    raise BadInput(f"no folder above {package} holds share/drvg: install drvg again")


def is_installed(package: str) -> bool:
    """Return whether a sourced ROS workspace has the package."""
    return _prefix_of(package) is not None


def find_executable(package: str, executable: str) -> str:
    """Return the path of the program that `ros2 run` would start.

    Raises:
        BadInput: There is no such program.
    """
    prefix = _prefix_of(package)
    if prefix and (path := shutil.which(executable, path=prefix / "lib" / package)):
        return path
    raise BadInput(
        f"found no program {executable} in the package {package}: {install_hint(package)}"
    )


def install_hint(*packages: str) -> str:
    distribution = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
    names = (f"ros-{distribution}-{package.replace('_', '-')}" for package in packages)
    command = f"sudo apt install {' '.join(names)}"
    if "ROS_DISTRO" in os.environ:
        return command
    return f"install and source ROS 2 as docs/install.md shows, and then {command}"


def _prefix_of(package: str) -> Path | None:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if Path(prefix, "share", "ament_index", "resource_index", "packages", package).is_file():
            return Path(prefix)
    return None
