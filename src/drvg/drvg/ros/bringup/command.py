"""Builds the command line that `ros2 launch` would build for a node or a program."""

import json
import signal
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from drvg.ros.bringup.description import Node, Program
from drvg.ros.bringup.packages import find_executable
from drvg.ros.bringup.stack import Parameters


class Command(NamedTuple):
    """Says how to start one process, and how to stop it."""

    name: str
    words: Sequence[str]
    environment: Mapping[str, str]
    is_required: bool = True
    stop_signal: signal.Signals = signal.SIGINT


def command_for(process: Node | Program, folder: Path) -> Command:
    """Return the command for a process, and write its parameter files into the folder.

    Raises:
        BadInput: It is the node of another package, which is not installed.
    """
    if isinstance(process, Program):
        return Command(process.name, process.command, process.environment)
    if process.package == "drvg":
        # SIGINT would raise KeyboardInterrupt in a node that is still importing.
        program, stop = (
            [sys.executable, "-m", f"drvg.ros.nodes.{process.executable}"],
            signal.SIGTERM,
        )
    else:
        program, stop = [find_executable(process.package, process.executable)], signal.SIGINT
    words = [*program, *process.arguments, "--ros-args"]
    if process.name:
        words += ["-r", f"__node:={process.name}"]
    if process.namespace:
        words += ["-r", f"__ns:=/{process.namespace.removeprefix('/')}"]
    for each in filter(None, process.parameters):
        words += ["--params-file", each if isinstance(each, str) else _write(each, folder)]
    for source, target in process.remappings:
        words += ["-r", f"{source}:={target}"]
    name = process.name or process.executable
    return Command(name, words, process.environment, process.is_required, stop)


def _write(parameters: Parameters, folder: Path) -> str:
    # JSON quotes every string. Otherwise ROS would read a scenario "y" or "1e3" as another type.
    text = json.dumps({"/**": {"ros__parameters": parameters}}, ensure_ascii=False)
    with tempfile.NamedTemporaryFile(dir=folder, suffix=".yaml", delete=False) as file:
        file.write(text.encode())
    return file.name
