"""A topic whose messages are made only for a listener."""

from collections.abc import Callable

from drvg.errors import BadInput
from drvg.ros.runtime import qos
from drvg.ros.runtime.node import DrvgNode


class Display:
    """It is latched, so whoever comes after the first listener gets the same message."""

    def __init__(self, node: DrvgNode, message_type: type, topic: str) -> None:
        self._node = node
        self._publisher = node.create_publisher(message_type, topic, qos.LATCHED)
        self._draw: Callable[[], object] | None = None

    def show(self, draw: Callable[[], object]) -> None:
        """Note how to make the next message, in place of any that has not been made."""
        self._draw = draw

    def refresh(self) -> None:
        """Make and publish the next message, if there is one and somebody listens."""
        if self._draw and self._publisher.get_subscription_count():
            draw, self._draw = self._draw, None
            try:
                self._publisher.publish(draw())
            except BadInput as error:
                self._node.warn_once(f"cannot draw {self._publisher.topic_name}: {error}")
