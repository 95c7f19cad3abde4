"""Starts `drvg launch` as a user does, and checks what a command leaves behind."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from ros.harness import PATIENCE

from drvg.kinematics.twist import STOP


@contextmanager
def drvg_launch(domain, name, **arguments):
    words = [f"{argument}:={value}" for argument, value in arguments.items()]
    command = [sys.executable, "-m", "drvg", "launch", name, "rviz:=false", *words]
    local = {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=os.environ | local, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()


def nodes_of(command):
    """Return the process id of each node that a command has started."""
    children = Path(f"/proc/{command.pid}/task/{command.pid}/children").read_text().split()
    modules = [Path(f"/proc/{pid}/cmdline").read_text().split("\0")[2] for pid in children]
    return {name.rpartition(".")[2]: int(pid) for name, pid in zip(modules, children, strict=True)}


def wait_until_driven(probe, command):
    probe.wait_until(
        lambda: command.poll() is not None or (probe.cmd_vel and probe.last_twist != STOP)
    )
    assert command.poll() is None, command.stdout.read()


def assert_ends_cleanly(command, nodes, probe):
    """Check that no node is left and that the last twist is zero. Return the command's output."""
    assert len(nodes) == 4
    probe.wait_until(lambda: all(map(_has_ended, nodes.values())))
    probe.wait_for_zero_twist()
    output, _ = command.communicate(timeout=PATIENCE)
    assert "Traceback" not in output
    return output


def _has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True
