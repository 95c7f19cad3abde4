"""A whole route to the goal that takes unseen space to be free."""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.pose import Pose
from drvg.jit import kernel
from drvg.mapping.free_space import FreeSpace
from drvg.search.paths import SeenPart, layer_slide, seen_body_part, seen_part


class OptimisticPath(NamedTuple):
    path: Floats
    goal: Pose
    shape: Envelope | Records
    """The envelope of an RVG path, or else the body."""
    tolerance: float

    def seen_part(self, views: FreeSpace) -> SeenPart:
        if isinstance(self.shape, Envelope):
            return seen_part(self.path, views, self.shape)
        return seen_body_part(self.path, views, self.shape)

    def after(self, driven: Floats) -> "OptimisticPath":
        """What is left once a first part has been driven."""
        return self._replace(path=np.vstack([driven[-1], self.path[len(driven) - 1 :]]))

    def still_holds(self, start: Pose, goal: Pose, walls: Records) -> bool:
        """New walls only lengthen routes, so one that they spare need not be searched again."""
        if goal != self.goal or start != Pose.of(self.path[0]):
            return False
        if isinstance(self.shape, Envelope):
            return _envelope_is_clear(self.path, walls, self.shape)
        return _body_is_clear(self.path, walls, self.shape, self.tolerance)


@kernel
def _envelope_is_clear(path: Floats, walls: Records, envelope: Envelope) -> bool:
    for row in range(len(path) - 2):
        layer, slide = layer_slide(path, row, envelope)
        if safe_until(walls, envelope.outlines[layer], slide, 0.0, envelope.tolerance)[0] < 1:
            return False
    return True


@kernel
def _body_is_clear(path: Floats, walls: Records, body: Records, tolerance: float) -> bool:
    for row in range(len(path) - 1):
        if safe_until(walls, body, motion_between(path[row], path[row + 1]), 0.0, tolerance)[0] < 1:
            return False
    return True
