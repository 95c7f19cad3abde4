"""An action client that notices when its server goes away."""

import math
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.task import Future

from drvg.ros.runtime import qos
from drvg.ros.runtime.bond import Bond
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.node import BEAT, DrvgNode
from drvg_msgs.msg import ErrorCode

FLICKER = 0.25
"""Wall seconds for which a server may seem absent while the graph forgets one that came before."""
UNANSWERED = 10.0
"""Wall seconds after which a request was lost, as one can be while its server is discovered."""


class GoalClient:
    """Sends one goal at a time, and never waits: the node does, until `has_ended`.

    Args:
        server: If given, a goal is given up, and canceled, once that node is lost or does not
            answer. Without it, a goal that is not answered is sent again.
    """

    def __init__(
        self, node: DrvgNode, action_type: Any, name: str, server: Bond | None = None
    ) -> None:
        self._node, self._name, self._server = node, name, server
        self._client = ActionClient(node, action_type, name, **qos.ACTION)
        self._accepted = Future()
        self._outcome: Future | None = None
        self._loss: Fault | None = None
        self._sent_at, self._absent_since = 0, math.inf
        self._resend: Callable[[], None] = lambda: None

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, goal: Any, on_feedback: Callable[[Any], None] = lambda _: None) -> None:
        self._outcome = self._loss = None
        self._resend = lambda: self.send(goal, on_feedback)
        self._sent_at, self._absent_since = self._node.beats, math.inf
        self._accepted = self._client.send_goal_async(goal, lambda m: on_feedback(m.feedback))

    def cancel(self) -> None:
        """Cancel the goal now, or else as soon as it is accepted."""
        self._resend = lambda: None
        self._accepted.add_done_callback(lambda accepted: accepted.result().cancel_goal_async())

    def has_ended(self) -> bool:
        """Return whether the result has come, or never will."""
        if self._outcome is None and self._accepted.done():
            self._outcome = self._accepted.result().get_result_async()
        if self._outcome is not None and self._outcome.done():
            return True
        if self._loss is None:
            self._loss = self._find_loss()
            if self._loss:
                self.cancel()  # for a server that wakes up again
        return self._loss is not None

    def result(self) -> Any:
        """Return the result of a goal that has ended.

        Raises:
            Fault: The server went away, or forgot the goal.
        """
        if self._outcome is None or not self._outcome.done():
            raise self._loss or self._fault("has gone")
        response = self._outcome.result()
        # The empty result that comes with this status would read as success.
        if response.status == GoalStatus.STATUS_UNKNOWN:
            raise self._fault("has lost the goal")
        return response.result

    def _find_loss(self) -> Fault | None:
        beats = self._node.beats
        self._absent_since = math.inf if self.is_ready() else min(self._absent_since, beats)
        if beats - self._absent_since > FLICKER / BEAT:
            return self._fault("has gone")
        is_unanswered = not self._accepted.done() and beats - self._sent_at > UNANSWERED / BEAT
        if self._server is None:
            if is_unanswered:  # rclpy drops a goal whose client it has not yet discovered
                self._resend()
            return None
        if is_unanswered:
            return self._server.silence() or self._fault("has not answered")
        return self._server.loss()

    def _fault(self, what: str) -> Fault:
        return Fault(ErrorCode.UNAVAILABLE, f"the server of {self._name} {what}")
