"""Tells by heartbeats whether another node still lives.

The graph cannot tell: a node that was killed or paused stays in it for as long as its DDS lease,
and one that was restarted looks as it did before.
"""

import secrets
from threading import Event, Thread
from typing import Any

from std_msgs.msg import UInt64

from drvg.ros.runtime import qos
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.node import BEAT, DrvgNode, Wait
from drvg_msgs.msg import ErrorCode

PERIOD, SILENCE = 0.2, 1.0
"""Wall seconds between two heartbeats, and without any before a node counts as silent."""


def start_heartbeat(node: DrvgNode, server: str) -> None:
    """Send a number that stands for this process, from a thread: a busy node is not a dead one."""
    publisher = node.create_publisher(UInt64, _topic(server), qos.FLEETING)
    life, has_ended = UInt64(data=secrets.randbits(64)), Event()

    def beat() -> None:
        while not has_ended.wait(PERIOD):
            publisher.publish(life)

    thread = Thread(target=beat, daemon=True)
    thread.start()
    node.farewells.callback(thread.join)
    node.farewells.callback(has_ended.set)


class Bond:
    """Watches a node that this one depends on. One that was never heard does not count as silent.

    Attributes:
        life: The number that it sent last, which changes when it is restarted.
    """

    def __init__(self, node: DrvgNode, server: str, title: str) -> None:
        self._node, self._title = node, title
        self._fault_timeout = node.fault_timeout()
        self.life: int | None = None
        self._attended: int | None = None
        self._heard_at = 0
        node.create_subscription(UInt64, _topic(server), self._hear, qos.FLEETING)

    def silence(self, seconds: float = SILENCE) -> Fault | None:
        if self.life is None or self._node.beats - self._heard_at <= seconds / BEAT:
            return None
        return Fault(ErrorCode.UNAVAILABLE, f"{self._title} is silent: it has died or is paused")

    def attend(self, wait_until: Wait) -> None:
        """Wait until the node is heard, and note which of its processes takes the work on.

        Raises:
            Fault: It stays silent.
        """
        is_overdue = self._node.countdown(self._fault_timeout)
        wait_until(lambda: not self.silence() or is_overdue())
        if fault := self.silence():
            raise fault
        self._attended = self.life

    def loss(self) -> Fault | None:
        """Return why the work that was begun will not be finished, if it will not."""
        if self._attended != self.life:
            return Fault(ErrorCode.UNAVAILABLE, f"{self._title} has been restarted")
        return self.silence(SILENCE + self._fault_timeout)

    def call(self, client: Any, request: Any, wait_until: Wait) -> Any:
        """Call one of the node's services, after `attend`, and return the response.

        Raises:
            Fault: None will come.
        """
        reply = client.call_async(request)
        try:
            wait_until(lambda: reply.done() or self.loss())
        finally:
            client.remove_pending_request(reply)
        if not reply.done() and (fault := self.loss()):
            raise fault
        return reply.result()

    def _hear(self, message: UInt64) -> None:
        if self.life is None:
            self._attended = message.data
        self.life, self._heard_at = message.data, self._node.beats


def _topic(server: str) -> str:
    """Return the heartbeat's topic. The underscore hides it, as it does an action's topics."""
    return f"{server}/_heartbeat"
