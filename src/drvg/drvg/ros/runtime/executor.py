"""The executor of a node that does all its work in one thread."""

from typing import Any

from rclpy.executors import SingleThreadedExecutor


class _NoGuard:
    def trigger(self) -> None:
        pass


class OneThreadExecutor(SingleThreadedExecutor):
    """This does not wake itself after each callback.

    rclpy does that for the sake of other threads that may be waiting. With one thread it only has
    the wait set built twice for every message, which took a quarter of the nodes' processor time.
    """

    _guard: Any

    def _make_handler(self, *arguments: Any) -> Any:
        guard, self._guard = self._guard, _NoGuard()
        try:
            return super()._make_handler(*arguments)
        finally:
            self._guard = guard
