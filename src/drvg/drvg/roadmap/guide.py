"""Routes that hope for the best: around the walls seen so far, with unseen space taken as free."""

from drvg.arrays import Floats
from drvg.geometry.envelope import Envelope, layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.roadmap.lazy import LazyRvg
from drvg.roadmap.paths import seen_part
from drvg.roadmap.protocol import RoadmapSize
from drvg.sensing.known import KnownSpace
from drvg.sensing.walls import SeenWalls

DRAFT_LAYERS = 36


class Guide:
    def __init__(
        self,
        robot: Footprint,
        margin: float,
        envelope: Envelope,
        known: KnownSpace,
        walls: SeenWalls,
    ) -> None:
        self._robot, self._known, self._walls = robot, known, walls
        self._fine = LazyRvg(envelope)
        self._drafts = []
        if len(envelope.outlines) * envelope.sheets > DRAFT_LAYERS:
            self._drafts = [LazyRvg(layer_envelope(robot, DRAFT_LAYERS, margin))]
        self.size = RoadmapSize(0, 0)

    def seen_path(self, start: Pose, goal: Pose, draft: bool) -> tuple[Floats, bool] | None:
        for rvg in [*self._drafts, self._fine] if draft else [self._fine]:
            path = rvg.shortest_path(self._walls.segments, start, goal)
            self.size = max(self.size, rvg.size())
            if path is not None:
                return seen_part(path, self._known.views, rvg.envelope)
        self.require_unsealed(start, goal)
        return None

    def require_unsealed(self, start: Pose, goal: Pose) -> None:
        pass
