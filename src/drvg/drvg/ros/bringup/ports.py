"""The ports of a DDS domain, and which of them a new process must not take."""

import re
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


def participant_ports(domain: int) -> range:
    """Each process takes the first two that are free: one for discovery, and the next for data."""
    base = 7400 + 250 * domain
    return range(base + 10, base + 250)


@contextmanager
def holding(port: int) -> Iterator[None]:
    """Keep a port from others.

    Raises:
        OSError: It is taken.
    """
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", port))
        yield


def is_taken(port: int) -> bool:
    try:
        with holding(port):
            return False
    except OSError:
        return True


@contextmanager
def avoiding_dead_ports(domain: int) -> Iterator[None]:
    """Hold the ports of killed processes that other nodes still write to.

    Whoever takes such a port gets new shared memory for it, but the others may keep the old, so
    it hears nothing for good: eProsima/Fast-DDS#4728.
    """
    in_memory = set(_ports_in_shared_memory())
    with ExitStack() as held:
        for port in participant_ports(domain)[::2]:
            if port + 1 in in_memory:
                with suppress(OSError):  # its owner lives
                    held.enter_context(holding(port))
        yield


def _ports_in_shared_memory() -> Iterator[int]:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended, or is another user's
            mapped = (process / "maps").read_bytes()
            yield from map(int, re.findall(rb"/dev/shm/fast\w+_port(\d+)", mapped))
