"""Describes what users can rely on, in the form of the `surface-N.json` files beside this one."""

import inspect
import re
from pathlib import Path

import typer

import drvg
from drvg.cli import app
from drvg.ros.bringup.launches import find_launch
from drvg.ros.bringup.packages import share_folder

ROOT = Path(__file__).parents[2]
REQUIRED = "(required)"


def python_api():
    """For each public name, its base classes and its parameters with their kinds and defaults."""
    described = {}
    for name in drvg.__all__:
        thing = getattr(drvg, name)
        if isinstance(thing, type) and issubclass(thing, Exception):
            described[name] = {"bases": {base.__name__: True for base in thing.__mro__[1:]}}
        else:
            described[name] = {"parameters": _parameters(thing)}
    return described


def _parameters(function):
    return {
        name: {
            "default": REQUIRED if each.default is each.empty else repr(each.default),
            "position": None if each.kind == each.KEYWORD_ONLY else position,
        }
        for position, (name, each) in enumerate(inspect.signature(function).parameters.items())
    }


def commands():
    """For each command, its flags and arguments with their defaults."""
    root = typer.main.get_command(app)
    return {
        name: {
            flag: {
                "default": REQUIRED if each.required else repr(each.default),
                "repeats": bool(each.multiple or each.nargs < 0),
            }
            for position, each in enumerate(command.params)
            for flag in (*each.opts, *each.secondary_opts)
            for flag in [flag if flag.startswith("-") else f"argument {position}"]
        }
        for name, command in {"drvg": root, **root.commands}.items()
    }


def executables():
    """The programs that colcon installs."""
    text = (ROOT / "src" / "drvg" / "CMakeLists.txt").read_text()
    names = " ".join(re.findall(r"foreach\(node ([^)]*)\)", text)).split()
    return dict.fromkeys([*re.findall(r"^install_main\((\w+)", text, re.MULTILINE), *names], True)


def launch_arguments():
    """For each launch file, its arguments with their defaults."""
    return {
        file.name: {
            name: default.removeprefix(f"{share_folder()}/")
            for name, (default, _) in find_launch(file.name).arguments.items()
        }
        for file in ROOT.glob("launch/*.launch.py")
    }


def interfaces():
    """The fields and constants of each message, service and action, in order."""
    files = (
        file
        for folder in ("drvg_msgs", "compat")
        for file in sorted((ROOT / "src" / folder).rglob("*"))
        if file.suffix in (".msg", ".srv", ".action")
    )
    return {
        "/".join(file.parts[-3:]): [
            " ".join(words)
            for line in file.read_text().splitlines()
            if (words := line.partition("#")[0].split())
        ]
        for file in files
    }


def breaks(released, present, path=""):
    """A line for each thing that was released, and is now missing or different."""
    if not (isinstance(released, dict) and isinstance(present, dict)):
        return [] if released == present else [f"{path}: was {released!r}, is {present!r}"]
    found = [f"{path}/{key}: is missing" for key in released.keys() - present.keys()]
    for key in released.keys() & present.keys():
        found += breaks(released[key], present[key], f"{path}/{key}")
    if released and all(isinstance(each, dict) and "default" in each for each in released.values()):
        added = present.keys() - released.keys()
        found += [
            f"{path}/{key}: is new and required" for key in added if _is_required(present[key])
        ]
    return sorted(found)


def _is_required(parameter):
    return parameter["default"] == REQUIRED
