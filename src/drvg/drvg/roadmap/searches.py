"""Puts together the searches of each kind of optimistic planning.

They are built on first use, so that a planner pays only for what it asks.
"""

from dataclasses import replace
from functools import cached_property

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.detour import DetourSearch
from drvg.roadmap.drive import DriveParts, make_drive_parts
from drvg.roadmap.guiding import GuidingPlanner
from drvg.roadmap.horizon import whole
from drvg.roadmap.optimistic import OptimisticPlanner, Reuse
from drvg.roadmap.vehicle import Vehicle
from drvg.search.coarse_to_fine import CoarseToFine
from drvg.search.complete import CompleteSearch
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.protocol import GraphSearch
from drvg.search.refusals import Refusals
from drvg.search.roomy import RoomyCorridor
from drvg.search.tight import USUAL, TightSearch
from drvg.settings import Settings

HIDDEN_WALL = 1.0
"""A wall that runs out of sight is expected to go on for this many robot radii."""
WIDER_TURNS = 1.15
"""A guiding route turns this much wider than a car can, which leaves it some steering to spare."""


class Searches:
    """Each kind is a search, and the planner that turns its paths into routes.

    Attributes:
        built: The searches that have been asked for so far.
    """

    def __init__(
        self, vehicle: Vehicle, settings: Settings, drive: DriveParts, origin: Floats
    ) -> None:
        self._vehicle, self._settings, self._drive = vehicle, settings, drive
        self._robot = vehicle.footprint
        self.refusals = Refusals(self._robot, vehicle.margin, origin, self._fits_without_margin)
        self.built: list[CompleteSearch] = []

    @cached_property
    def corridor(self) -> DiscCorridor:
        return DiscCorridor(self._robot, self._vehicle.margin)

    @cached_property
    def fine(self) -> tuple[CompleteSearch, OptimisticPlanner]:
        search = self._completed(self._drive.search, self._settings, self.corridor)
        return search, OptimisticPlanner(search, whole)

    @cached_property
    def coarse(self) -> tuple[CompleteSearch, OptimisticPlanner]:
        drive, radius = self._drive, self._robot.radius
        searches, extension = [*drive.coarser_searches(), drive.search], HIDDEN_WALL * radius
        graph = CoarseToFine(searches, self.corridor, extension)
        search = self._completed(graph, self._settings, self.corridor)
        detours = DetourSearch(search, self._vehicle)
        return search, OptimisticPlanner(detours, drive.horizon, Reuse(radius, extension))

    @cached_property
    def guiding(self) -> tuple[CompleteSearch, GuidingPlanner]:
        # Hidden walls are not extended, because that shuts a door that is seen at a slant.
        searches = [*self._drive.roomier_searches(), self._drive.search]
        corridor = RoomyCorridor(self._robot, self._vehicle.margin)
        radius = WIDER_TURNS * self._settings.minimum_turning_radius
        settings = replace(self._settings, minimum_turning_radius=radius)
        search = self._completed(CoarseToFine(searches, corridor, 0.0), settings, corridor)
        # Any other robot turns to look where it is to go.
        detours = DetourSearch(search, self._vehicle) if radius else search
        return search, GuidingPlanner(detours, self.corridor)

    def _completed(
        self, graph: GraphSearch | CoarseToFine, settings: Settings, corridor: DiscCorridor
    ) -> CompleteSearch:
        tight = TightSearch(self._robot, settings, self.refusals)
        self.built.append(CompleteSearch(graph, tight, corridor, self._robot.radius))
        return self.built[-1]

    def _fits_without_margin(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> bool:
        robot, settings = self._robot, replace(self._settings, margin=0.0)
        if (near := DiscCorridor(robot, 0.0).find(snapshot, start, goal)) is None:
            return False
        graph = make_drive_parts(robot, settings, self._vehicle.bare_body).search
        tight = TightSearch(robot, settings, self.refusals)
        return bool(
            graph.search(snapshot, start, goal, near)
            or tight.along(snapshot, start, goal, near.path, USUAL)
        )
