"""An action server that works on one goal at a time."""

from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from drvg.control.health import Health, Level
from drvg.errors import DrvgError
from drvg.ros.runtime import qos
from drvg.ros.runtime.bond import start_heartbeat
from drvg.ros.runtime.faults import Fault, write_error
from drvg.ros.runtime.node import DrvgNode, ShuttingDown
from drvg_msgs.msg import ErrorCode

NO_FAILURES = (ErrorCode.NONE, ErrorCode.CANCELED, ErrorCode.REPLACED)


class GoalServer:
    """Accepts every goal, so that each ends in a result with a cause. A new one replaces the old.

    The action's result must have an `error_code` and an `error_msg`.
    """

    def __init__(self, node: DrvgNode, action_type: Any, name: str) -> None:
        self._node = node
        self._result_type = action_type.Result
        self._active: Any = None
        self._last_result = self._result_type()
        self._waiting: deque[tuple[Any, Future]] = deque()
        self._server = ActionServer(
            node,
            action_type,
            name,
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=60,
            **qos.ACTION,
        )
        start_heartbeat(node, name)

    def serve(self, pursue: Callable[[Any, Any], None]) -> None:
        """Call `pursue(goal, result)` for each goal. It raises a `DrvgError` unless it succeeds."""
        while True:
            try:
                self._node.wait_until(lambda: self._waiting)
            except ShuttingDown as error:
                while self._waiting:
                    self._end(self._waiting.popleft()[1], self._result_type(), error)
                raise
            self._active, outcome = self._waiting.popleft()
            result = self._result_type()
            try:
                self.require_wanted()
                pursue(self._active.request, result)
            except DrvgError as error:
                self._end(outcome, result, error)
            else:
                self._end(outcome, result)

    def health(self) -> Health:
        """A failure shows until another goal has ended."""
        if self._last_result.error_code in NO_FAILURES:
            return Health(Level.OK, "taking goals")
        return Health(Level.WARN, f"the last goal failed: {self._last_result.error_msg}")

    def interruption(self) -> Fault | None:
        """Return a fault if the goal being pursued has been canceled or replaced."""
        if self._active.is_cancel_requested:
            return Fault(ErrorCode.CANCELED, "the goal was canceled")
        return (
            Fault(ErrorCode.REPLACED, "a newer goal replaced this one") if self._waiting else None
        )

    def require_wanted(self) -> None:
        if fault := self.interruption():
            raise fault

    def wait_until(self, condition: Callable[[], object]) -> None:
        """Wait for a condition for as long as the goal is wanted."""

        def holds() -> object:
            self.require_wanted()
            return condition()

        self._node.wait_until(holds)

    def publish_feedback(self, feedback: Any) -> None:
        self._active.publish_feedback(feedback)

    def _end(self, outcome: Future, result: Any, error: DrvgError | None = None) -> None:
        if error:
            write_error(result, error)
        self._last_result = result
        outcome.set_result(result)
        self._node.executor.wake()

    async def _execute(self, handle: Any) -> Any:
        outcome = Future()
        self._waiting.append((handle, outcome))
        result = await outcome
        # Ended here and not in `serve`: on a fast clock it could expire before its result is set.
        if result.error_code == ErrorCode.NONE:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return result
