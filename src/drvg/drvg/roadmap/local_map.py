"""The map that a planner keeps, together with the frame that it is kept in."""

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.mapping.factory import empty_map, map_for
from drvg.mapping.map import LocalScan
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.frame import LocalFrame
from drvg.sensing.scan import Scan


class LocalMap:
    """This holds a `Map` centred on the first scan, and compacts it between goals."""

    def __init__(self, robot: Footprint, margin: float) -> None:
        self.map, self.frame = empty_map(robot), LocalFrame()
        self._robot, self._margin = robot, margin
        self._goal: Pose | None = None

    def convert(self, scan: Scan) -> LocalScan:
        """Return a scan in the local frame, whose origin the first scan fixes."""
        if not self.map.poses:
            self.frame.centre_on(scan.pose)
        return LocalScan.of(scan, self.frame.origin)

    def add(self, scan: LocalScan) -> None:
        """Add a scan. This may replace `map` with one of another kind."""
        chosen = map_for(scan, self.map, self._robot, self._margin)
        chosen.add(scan)
        self.map = chosen

    def snapshot_for(self, goal: Pose) -> MapSnapshot:
        """Return the snapshot on which to plan for a goal."""
        if goal != self._goal:
            self._goal = goal
            self.map.compact()
        return self.map.snapshot()
