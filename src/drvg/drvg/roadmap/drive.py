"""Chooses the searches, the smoother and the horizon that suit a drive."""

from collections.abc import Callable
from typing import NamedTuple

from drvg.arrays import Records
from drvg.geometry.envelope import Envelope, body_outline, layer_envelope, turning_circle
from drvg.geometry.footprint import Footprint
from drvg.roadmap.horizon import Horizon, halfway, halfway_with_room_to_turn, in_whole_chords
from drvg.search.differential import DifferentialSearch
from drvg.search.no_graph import NoGraph
from drvg.search.protocol import GraphSearch
from drvg.search.roomy import PaddedSearch
from drvg.search.rvg import RvgSearch
from drvg.search.smoothing import SegmentSmoother, ShortcutSmoother, Smoother
from drvg.settings import Settings

COARSE_LAYERS = 36
"""More layers than this shorten a route by about 1%, unless they open a gap."""
SPARE_ROOM = (0.3, 0.09, 0.045, 0.02)
"""A guiding route keeps the most of these many radii that it can, which centres it in a door."""


class DriveParts(NamedTuple):
    """These are the parts of a roadmap that depend on the drive."""

    graph_envelope: Envelope
    """The merged roadmap is built for this envelope."""
    search_envelope: Envelope | None
    """This envelope must be free where a search begins and ends. With None, the body must be."""
    search: GraphSearch
    """This is the search at full resolution."""
    coarser_searches: Callable[[], list[GraphSearch]]
    """This builds the quicker searches to try first, which only the guided planner needs."""
    roomier_searches: Callable[[], list[GraphSearch]]
    """This builds the searches that a guiding route tries first, the most cautious first."""
    smoother: Smoother
    horizon: Horizon
    paths_fit_graph: bool
    """Whether the search's paths are edges of the merged roadmap, and so can be added to it."""


def make_drive_parts(robot: Footprint, settings: Settings, body: Records) -> DriveParts:
    """Return the parts for the drive that the settings name. `body` is the padded robot."""
    makers = {"holonomic": _holonomic, "differential": _differential, "ackermann": _ackermann}
    return makers[settings.drive](robot, settings, body)


def _holonomic(robot: Footprint, settings: Settings, body: Records) -> DriveParts:
    def coarser_searches() -> list[GraphSearch]:
        if settings.layers <= COARSE_LAYERS:
            return []
        return [RvgSearch(layer_envelope(robot, COARSE_LAYERS, settings.margin))]

    envelope = layer_envelope(robot, settings.layers, settings.margin)
    return DriveParts(
        graph_envelope=envelope,
        search_envelope=envelope,
        search=RvgSearch(envelope),
        coarser_searches=coarser_searches,
        roomier_searches=coarser_searches,
        smoother=ShortcutSmoother(body, shorten=settings.shorten),
        horizon=halfway(robot.radius),
        paths_fit_graph=True,
    )


def _differential(robot: Footprint, settings: Settings, body: Records) -> DriveParts:
    def search(spare: float) -> GraphSearch:
        margin = settings.margin + spare
        body, circle = body_outline(robot, margin), turning_circle(robot, margin)
        found = DifferentialSearch(robot, body, circle, reverse=settings.reverse)
        return PaddedSearch(found, body, spare) if spare else found

    # The paper's roadmap translates in any direction, which is harmless only for a circle.
    circle = turning_circle(robot, settings.margin)
    return DriveParts(
        graph_envelope=circle,
        search_envelope=None,
        search=search(0.0),
        coarser_searches=list,
        roomier_searches=lambda: [search(share * robot.radius) for share in SPARE_ROOM],
        smoother=SegmentSmoother(robot, body, circle.outlines[0], shorten=settings.shorten),
        horizon=in_whole_chords(halfway_with_room_to_turn(robot.radius, circle.outlines[0])),
        paths_fit_graph=False,
    )


def _ackermann(robot: Footprint, settings: Settings, body: Records) -> DriveParts:
    parts = _differential(robot, settings, body)
    return parts._replace(
        search=NoGraph(), roomier_searches=list, horizon=in_whole_chords(halfway(robot.radius))
    )
