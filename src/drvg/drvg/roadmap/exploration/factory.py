"""Chooses the exploration strategy that suits the map, as the scans come in."""

from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.mapping.map import LocalScan
from drvg.roadmap.exploration.frontier import Frontier, was_carried
from drvg.roadmap.exploration.strategy import Exploration, FrontierExploration, SiteExploration
from drvg.roadmap.local_map import LocalMap
from drvg.roadmap.vehicle import Vehicle
from drvg.sensing.scan import Scan

ARRIVAL = 0.05
"""An exact scan from within this many robot radii of a route's end counts as taken there."""


class ExplorationFactory:
    """This passes each scan to the map, and chooses the `Exploration` that suits that map.

    Attributes:
        current: The strategy for the map as it now is.
    """

    def __init__(self, local: LocalMap, vehicle: Vehicle, envelope: Envelope, reach: float) -> None:
        """Take the merged graph's envelope, and the range of the sensor."""
        self._local, self._vehicle = local, vehicle
        self._frontier = Frontier(vehicle, envelope, reach)
        self.current: Exploration = SiteExploration(local.map, self._frontier)

    def observe(self, scan: Scan) -> None:
        local, converted = self._local, self._local.convert(scan)
        local.add(self._tied_to_last_route(converted) if scan.is_exact else converted)
        if local.map is not self.current.map:  # only an occupancy map ever takes over
            self.current = FrontierExploration(local.map, self._vehicle)

    def _tied_to_last_route(self, scan: LocalScan) -> LocalScan:
        """Move a scan's pose to the route's end if it is close, so that site counts as done."""
        vehicle, last_path = self._vehicle, self._local.frame.last_path
        radius = vehicle.footprint.radius
        if last_path is not None:
            end = Pose.of(last_path[-1])
            if vehicle.distance(scan.pose, end) <= max(vehicle.margin, ARRIVAL * radius):
                return LocalScan(scan.boundary, end, scan.eye, scan.noise)
        if was_carried(scan.pose, self._local.map.poses, last_path, radius):
            self._frontier.note_carried_to(scan.pose)
        return scan
