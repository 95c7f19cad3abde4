"""The paper's roadmap, which grows as the RVG of each scan is merged into it."""

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.roadmap.exploration.deferred_merge import DeferredMerge
from drvg.roadmap.exploration.factory import ExplorationFactory
from drvg.rvg.merged import MergedRvg
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize


class IncrementalRoadmap:
    """This answers queries on the merged graph, and builds it anew when the map takes space back.

    All its poses are in the local frame, and the envelope must be free at each start and goal.
    """

    def __init__(self, envelope: Envelope, explorations: ExplorationFactory) -> None:
        self._explorations = explorations
        self._merge = explorations.current.start_merge(MergedRvg(envelope))

    def path_to(self, start: Pose, goal: Pose) -> Floats | None:
        """Return the shortest path, if the graph connects the poses."""
        return self._noted(self._graph_for(start, goal).path_to(start, goal))

    def sites(self, start: Pose, goal: Pose, count_travel: bool) -> Sites:
        """Return the sites, scored by the paper's h, or by g + h if travel counts."""
        return self._graph_for(start, goal).sites(start, goal, count_travel)

    def require_unchanged(self, site: int) -> None:
        """Raise `NoPath` if the sites have been renumbered since one was offered."""
        if self._is_outdated():
            raise NoPath(f"a scan has changed the roadmap since site {site} was offered")

    def path_to_site(self, start: Pose, site: int) -> Floats | None:
        """Return the shortest path to one of the last `sites`, if it can be reached."""
        return self._noted(self._merge.graph.path_to_site(start, site))

    def heading_at(self, site: Floats) -> float | None:
        """Return the heading with which to scan from a site, if that matters."""
        return self._merge.heading_at(site)

    def add_path(self, path: Floats) -> None:
        """Add a checked RVG path that was found elsewhere, so that its ends stay connected."""
        if self._explorations.current.keeps_graph:
            self._current_merge().add_path(path)

    def size(self) -> RoadmapSize:
        return self._merge.graph.size()

    def edges(self, most: int) -> Floats:
        """Return up to that many edges, as (n, 2, 2) end points."""
        return self._merge.graph.edges(most)

    def _noted(self, path: Floats | None) -> Floats | None:
        if path is not None:
            self._merge.note_joined(Pose.of(path[-1]))
        return path

    def _graph_for(self, start: Pose, goal: Pose) -> MergedRvg:
        merge = self._current_merge()
        merge.merge(start, goal)
        return merge.graph

    def _is_outdated(self) -> bool:
        return not self._merge.is_valid_for(self._explorations.current.map)

    def _current_merge(self) -> DeferredMerge:
        if self._is_outdated():
            graph = self._merge.graph
            empty = MergedRvg(graph.envelope) if self._merge.is_begun else graph
            self._merge = self._explorations.current.start_merge(empty)
        return self._merge
