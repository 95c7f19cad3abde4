"""Start nodes and stop them again, where there is no `ros2 launch`."""

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from drvg.errors import DrvgError
from drvg.ros.bringup.ports import holding, is_taken, participant_ports
from drvg.ros.bringup.stack import REMAPPINGS, Parameters
from drvg.signals import signal_when_orphaned

GRACE = 5.0
"""Seconds that nodes get to stop before they are killed."""
DOMAINS = range(1, 102)
"""Their ports lie below those that Linux hands out. Domain 0 is everyone's default."""


class StackFailed(DrvgError):
    """A node died, or the nodes could not be started."""


def stay_on_this_machine() -> None:
    """Keep this process and its children from finding, and driving, a robot on the network."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.pop("ROS_STATIC_PEERS", None)


@contextmanager
def unused_domain() -> Iterator[int]:
    """A ROS domain id that nothing on this machine uses, reserved against other callers."""
    for domain in random.sample(DOMAINS, len(DOMAINS)):
        first, *_, hardly_used = participant_ports(domain)
        with ExitStack() as reservation:
            try:
                reservation.enter_context(holding(hardly_used))
            except OSError:
                continue
            if not is_taken(first):
                yield domain
                return
    raise StackFailed("every ROS domain id is in use")


class RunningNodes:
    """One process for each node.

    Attributes:
        processes: By the name of the node.
    """

    def __init__(self) -> None:
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def require_alive(self) -> None:
        """Raise `StackFailed` if a node has ended."""
        for name, process in self.processes.items():
            if (code := process.poll()) is not None:
                cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
                raise StackFailed(f"the node {name} died: {cause}")

    def watch(self) -> None:
        """Block until a node ends, and then raise `StackFailed`."""
        while True:
            self.require_alive()
            time.sleep(0.1)

    def stop(self) -> None:
        for process in self.processes.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)  # a paused node has last words too
        deadline = time.monotonic() + GRACE
        for process in self.processes.values():
            try:
                process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def running_nodes(
    stack: Mapping[str, Parameters],
    domain: int,
    log_level: str = "info",
    namespace: str = "",
    remappings: Iterable[tuple[str, str]] = REMAPPINGS,
) -> Iterator[RunningNodes]:
    """Run each executable of a stack with its parameters, and leave none behind."""
    nodes, rules = RunningNodes(), [("__ns", f"/{namespace}"), *remappings]
    with tempfile.TemporaryDirectory(prefix="drvg-") as folder:
        try:
            for name, parameters in stack.items():
                file = Path(folder, f"{name}.yaml")
                file.write_text(_params_file(parameters), encoding="utf-8")
                nodes.processes[name] = _start(name, file, domain, log_level, rules)
            yield nodes
        finally:
            nodes.stop()


def _params_file(parameters: Parameters) -> str:
    # Strings are quoted, or ROS would read a scenario called "y" or "1e3" as another type.
    return json.dumps({"/**": {"ros__parameters": parameters}}, ensure_ascii=False)


def _start(
    name: str, params_file: Path, domain: int, log_level: str, remappings: list[tuple[str, str]]
) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-m", f"drvg.ros.nodes.{name}", "--ros-args"]
    command += ["--params-file", str(params_file), "--log-level", log_level]
    command += ["--disable-external-lib-logs"]
    for source, target in remappings:
        command += ["--remap", f"{source}:={target}"]
    return subprocess.Popen(
        command,
        env={**os.environ, "ROS_DOMAIN_ID": str(domain)},
        stdin=subprocess.DEVNULL,
        # Ctrl-C goes to the parent alone, so that it is not taken for a node's death.
        start_new_session=True,
        preexec_fn=lambda: signal_when_orphaned(signal.SIGTERM),
    )
