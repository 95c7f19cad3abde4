"""The line to the child process that runs OMPL. Each process starts one, when first asked."""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import NamedTuple

from drvg.arrays import Floats, Records
from drvg.errors import DrvgError


class OmplCrashed(DrvgError):
    """Its process died, which says nothing about whether a route exists."""


class Problem(NamedTuple):
    walls: Records
    body: Records
    radius: float
    tolerance: float
    bounds: Floats
    start: Floats
    goal: Floats
    travel_step: float
    turn_step: float
    seconds: float
    seed: int


class Answer(NamedTuple):
    path: Floats | None
    vertices: int
    edges: int
    cpu_time: float


_children: dict[int, subprocess.Popen[bytes]] = {}
"""Each child is filed under the process that started it, so a fork does not use its parent's."""
cpu_time = 0.0
"""The answers so far have taken this many processor seconds."""


def is_running() -> bool:
    return os.getpid() in _children


def ask(problem: Problem) -> Answer:
    """Raises `OmplCrashed` if the child dies. The next question then starts another."""
    global cpu_time
    if not is_running():
        _children[os.getpid()] = subprocess.Popen(
            [sys.executable, "-c", f"from {__package__}.ompl_child import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the parent, whose end closes the pipe.
        )
    child = _children[os.getpid()]
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        pickle.dump(problem, child.stdin)
        child.stdin.flush()
        answer: Answer = pickle.load(child.stdout)
    except BaseException as error:
        stop()  # even on Ctrl-C, or its late answer would be taken for the next one
        if isinstance(error, EOFError | OSError | pickle.UnpicklingError):
            raise OmplCrashed(f"OMPL's process died, with code {child.returncode}") from None
        raise
    cpu_time += answer.cpu_time
    return answer


@atexit.register
def stop() -> None:
    if child := _children.pop(os.getpid(), None):
        child.kill()
        with suppress(OSError):
            child.communicate()
