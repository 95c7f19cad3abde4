"""Starts nodes and stops them again, where there is no `ros2 launch`."""

import os
import random
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from drvg.errors import DrvgError
from drvg.ros.bringup.command import Command, command_for
from drvg.ros.bringup.description import Node, Program, Remappings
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
    """Reserve a ROS domain id that nothing on this machine uses."""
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
    """Owns the processes of a stack.

    Attributes:
        processes: Maps the name of each node or program to its process.
    """

    def __init__(self) -> None:
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._commands: dict[str, Command] = {}

    def start(self, command: Command) -> None:
        """Start one more process, which is told to stop if this one dies."""
        try:
            self.processes[command.name] = subprocess.Popen(
                command.words,
                env={**os.environ, **command.environment},
                stdin=subprocess.DEVNULL,
                # Ctrl-C goes to the parent alone, so that it is not taken for a node's death.
                start_new_session=True,
                preexec_fn=lambda: signal_when_orphaned(command.stop_signal),
            )
        except OSError as error:
            raise StackFailed(f"{command.words[0]} cannot be started: {error.strerror}") from None
        self._commands[command.name] = command

    def require_alive(self) -> None:
        """Raise `StackFailed` if a required process has ended."""
        for name, process in self.processes.items():
            if (code := process.poll()) is not None and self._commands[name].is_required:
                cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
                raise StackFailed(f"the node {name} {'died' if code else 'ended'}: {cause}")

    def watch(self) -> None:
        """Block until a required process ends, and then raise `StackFailed`."""
        while True:
            self.require_alive()
            time.sleep(0.1)

    def stop(self) -> None:
        """Tell every process to stop, and kill those that still run after `GRACE` seconds."""
        for name, command in self._commands.items():
            self._signal(name, command.stop_signal)
            self._signal(name, signal.SIGCONT)  # a paused executor must send its zero twist too
        deadline = time.monotonic() + GRACE
        for name, process in self.processes.items():
            try:
                process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                self._signal(name, signal.SIGKILL)
                process.wait()

    def _signal(self, name: str, number: signal.Signals) -> None:
        """Signal a process and its children, as Ctrl-C in a terminal would."""
        if self.processes[name].poll() is None:
            os.killpg(self.processes[name].pid, number)


@contextmanager
def running(processes: Iterable[Node | Program]) -> Iterator[RunningNodes]:
    """Run nodes and programs, and leave none behind.

    Raises:
        BadInput: The program of a node is not installed. Nothing has been started then.
    """
    nodes = RunningNodes()
    with tempfile.TemporaryDirectory(prefix="drvg-") as folder:
        commands = [command_for(process, Path(folder)) for process in processes]
        try:
            for command in commands:
                nodes.start(command)
            yield nodes
        finally:
            nodes.stop()


def running_nodes(
    stack: Mapping[str, Parameters],
    domain: int,
    log_level: str = "info",
    namespace: str = "",
    remappings: Remappings = REMAPPINGS,
) -> AbstractContextManager[RunningNodes]:
    """Run each executable of a stack with its parameters in one domain, and leave none behind."""
    return running(
        Node(
            "drvg",
            name,
            namespace=namespace,
            remappings=remappings,
            parameters=[parameters],
            arguments=["--ros-args", "--log-level", log_level, "--disable-external-lib-logs"],
            environment={"ROS_DOMAIN_ID": str(domain)},
        )
        for name, parameters in stack.items()
    )
