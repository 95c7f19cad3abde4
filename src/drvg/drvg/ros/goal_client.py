"""The other end of a `GoalServer`."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.task import Future

from drvg.ros.faults import Fault
from drvg.ros.node import DrvgNode
from drvg_msgs.msg import ErrorCode


class GoalClient:
    """Sends one goal at a time, and never waits: the node does, until `has_ended`."""

    def __init__(self, node: DrvgNode, action_type: Any, name: str) -> None:
        self._name = name
        self._client = ActionClient(node, action_type, name)
        self._accepted = Future()
        self._outcome: Future | None = None

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, goal: Any, on_feedback: Callable[[Any], None] = lambda _: None) -> None:
        self._outcome = None
        self._accepted = self._client.send_goal_async(goal, lambda m: on_feedback(m.feedback))

    def cancel(self) -> None:
        """Cancel the goal now, or else as soon as it is accepted."""
        self._accepted.add_done_callback(lambda accepted: accepted.result().cancel_goal_async())

    def has_ended(self) -> bool:
        """Whether the result is in, or never will be."""
        if self._outcome is None and self._accepted.done():
            self._outcome = self._accepted.result().get_result_async()
        return (self._outcome is not None and self._outcome.done()) or not self.is_ready()

    def result(self) -> Any:
        """The result of a goal that has ended.

        Raises:
            Fault: The server went away, or forgot the goal.
        """
        if self._outcome is None or not self._outcome.done():
            raise Fault(ErrorCode.UNAVAILABLE, f"the server of {self._name} has gone")
        response = self._outcome.result()
        # The empty result that comes with this status would read as success.
        if response.status == GoalStatus.STATUS_UNKNOWN:
            raise Fault(ErrorCode.UNAVAILABLE, f"the server of {self._name} has lost the goal")
        return response.result
