"""One matplotlib figure of a run, which can show any moment of it."""

import math
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from shapely.geometry.polygon import orient

from drvg.arrays import Floats
from drvg.errors import printable
from drvg.evaluation.result import Result
from drvg.geometry.pose import Pose, place
from drvg.settings import Settings
from drvg.world.scenario import Scenario

INK, FAINT = "#27303f", "#7b8494"
UNSEEN, SEEN, UNLIT, LIGHT = "#c9cfda", "#fff0c6", "#fffcf2", "#ffc233"
ROUTE, TRAIL, SCAN, START, GOAL = "#1f63d6", "#c4ddff", "#f59300", "#12a074", "#e0405e"
SPEED_COLOURS = LinearSegmentedColormap.from_list("speed", [SCAN, "#d6336c", "#7b2cbf", "#14287d"])
_MAX_FOOTPRINTS = 300
_MAX_BEAMS = 40
"""Each scan adds a beam of light, but more beams than this blur and only make the file large."""

# In inches.
_WIDTH, _MAP_HEIGHT = 9.6, 7.2
_SIDE, _ABOVE, _BELOW = 0.75, 0.85, 0.8
_BAR_ROOM, _BAR_WIDTH, _BAR_HEIGHT = 0.5, 3.2, 0.11


class Drawing:
    """A drawing shows the map, what was seen of it, and the robot's route.

    Attributes:
        length: The motion of the whole run: travel, plus turning times the robot's radius.
    """

    def __init__(
        self, scenario: Scenario, result: Result, regions: Sequence[shapely.Geometry]
    ) -> None:
        """Draw all that stays still. `regions` holds the space that each scan has seen."""
        self._scenario, self._result, self._seen_regions = scenario, result, regions
        dx, dy, turn = np.diff(result.path, axis=0).T
        steps = np.hypot(dx, dy) + scenario.robot.radius * np.abs(turn)
        self._progress = np.concatenate([[0.0], np.cumsum(steps)])
        self.length = float(self._progress[-1])
        count = min(math.ceil(self.length / (0.85 * scenario.robot.diameter)), _MAX_FOOTPRINTS)
        self._footprint_marks = np.linspace(0, self.length, count + 1)[1:-1]
        self._stopped_short = result.status != "reached" and self.length > 0
        self._has_beams = len(regions) <= _MAX_BEAMS
        self._scans_shown = 0
        self._known: shapely.Geometry = shapely.Polygon()

        self.figure = Figure(facecolor="white")
        self._lay_out()
        self._draw_map()
        self._draw_robot()
        self._speed_line = None if result.speeds is None else self._draw_speeds(result.speeds)
        self._draw_text()

    def advance_to(self, progress: float) -> None:
        """Show the run after this much of its `length`, which never decreases."""
        path, scans = self._result.path, self._result.scans
        rows = int(np.searchsorted(self._progress, progress, side="right"))
        here = self._pose_at(progress)
        points = np.vstack([path[:rows], here])[:, :2]
        self._route.set_data(*points.T)
        if self._speed_line:
            self._speed_line.set_segments(list(np.stack([points[:-1], points[1:]], axis=1)))
        self._robot.set_xy(self._outline(here))
        self._robot.set_visible(0 < progress < self.length or self._stopped_short)
        marks = self._footprint_marks[self._footprint_marks <= progress]
        self._footprints.set_verts([self._outline(self._pose_at(mark)) for mark in marks])
        done = [row for row in scans if row < rows]
        self._scan_marks.set_data(*path[done, :2].T)
        self._reveal(self._seen_regions[self._scans_shown : len(done)])
        self._scans_shown = len(done)

    def _reveal(self, regions: Sequence[shapely.Geometry]) -> None:
        if not regions:
            return
        self._known = shapely.union_all([self._known, *regions])
        self._seen.set_path(_path(self._known))
        if self._has_beams:
            glow = min(0.16, 0.9 / len(self._seen_regions))
            for region in regions:
                self._fill(region, LIGHT, zorder=3).set_alpha(glow)

    def _pose_at(self, progress: float) -> Pose:
        x, y, theta = (np.interp(progress, self._progress, axis) for axis in self._result.path.T)
        return Pose(float(x), float(y), float(theta))

    def _outline(self, pose: Pose) -> Floats:
        return place(self._scenario.robot.vertices, pose)

    def _lay_out(self) -> None:
        low, high = self._scenario.workspace.min(axis=0), self._scenario.workspace.max(axis=0)
        self._wall = 0.008 * float((high - low).max())
        low, high = low - self._wall, high + self._wall
        scale = min(np.array([_WIDTH - 2 * _SIDE, _MAP_HEIGHT]) / (high - low))
        width, height = (high - low) * scale
        below = _BELOW + _BAR_ROOM * (self._result.speeds is not None)
        page_width, page_height = max(width + 2 * _SIDE, 8.8), height + _ABOVE + below
        self.figure.set_size_inches(page_width, page_height)
        self._axes = self.figure.add_axes(
            (
                (1 - width / page_width) / 2,
                below / page_height,
                width / page_width,
                height / page_height,
            ),
            xlim=(low[0], high[0]),
            ylim=(low[1], high[1]),
            frameon=False,
        )
        self._axes.tick_params(length=0, labelsize=8, labelcolor=FAINT, pad=5)
        self._axes.ticklabel_format(useOffset=False, style="plain")
        for axis, inches in ((self._axes.xaxis, width), (self._axes.yaxis, height)):
            axis.set_major_locator(MaxNLocator(math.ceil(inches), steps=[1, 2, 5, 10]))

    def _draw_map(self) -> None:
        hull = shapely.Polygon(self._scenario.workspace).convex_hull
        self._fill(hull.buffer(self._wall, join_style="mitre"), INK, zorder=0)
        self._fill(self._scenario.free_space, UNSEEN, zorder=1)
        self._seen = self._fill(shapely.Polygon(), UNLIT if self._has_beams else SEEN, zorder=2)
        # The outline keeps walls visible that are thinner than a pixel.
        outline = _path(self._scenario.free_space)
        self._axes.add_artist(PathPatch(outline, fill=False, color=INK, lw=0.6, zorder=4))

    def _fill(self, area: shapely.Geometry, colour: str, zorder: int) -> PathPatch:
        patch = PathPatch(_path(area), facecolor=colour, lw=0, zorder=zorder)
        self._axes.add_artist(patch)
        return patch

    def _draw_robot(self) -> None:
        self._footprints = PolyCollection(
            [], fc=to_rgba(TRAIL, 0.6), ec=to_rgba(ROUTE, 0.7), lw=0.7, zorder=5
        )
        self._axes.add_collection(self._footprints, autolim=False)
        self._start = self._body(self._scenario.start, START, "start", zorder=7)
        self._goal = self._body(self._scenario.goal, GOAL, "goal", zorder=7)
        self._robot = self._body(self._scenario.start, ROUTE, "robot", zorder=6)
        self._route = Line2D(
            [], [], color=ROUTE, lw=2, solid_capstyle="round", label="route", zorder=8
        )
        size = 7 if self._has_beams else 4
        self._scan_marks = Line2D(
            [], [], ls="", marker="o", ms=size, mfc=SCAN, mec="white", label="scan", zorder=9
        )
        self._axes.add_line(self._route)
        self._axes.add_line(self._scan_marks)

    def _draw_speeds(self, speeds: Floats) -> LineCollection:
        """Colour the route by speed, above the marks of scans, and add a colour bar."""
        line = LineCollection(
            [],
            array=np.append(speeds[1:], 0.0),
            cmap=SPEED_COLOURS,
            norm=Normalize(0.0, speeds.max() or 1.0),
            lw=3,
            capstyle="round",
            zorder=10,
        )
        self._axes.add_collection(line, autolim=False)
        self._route.set_visible(False)
        self._scan_marks.set(ms=6.5, mfc=FAINT)
        width, height = self.figure.get_size_inches()
        box = np.array([(width - _BAR_WIDTH) / 2, _BELOW - _BAR_HEIGHT, _BAR_WIDTH, _BAR_HEIGHT])
        axes = self.figure.add_axes(tuple(box / (width, height, width, height)))
        self.figure.colorbar(line, cax=axes, orientation="horizontal")
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, labelsize=8, labelcolor=FAINT)
        axes.set_ylabel("speed", rotation=0, ha="right", va="center", size=9.5, color=INK)
        if driving := self._result.describe_driving():
            right, top = 1 - _SIDE / width, 1 - 0.4 / height
            self.figure.text(right, top, driving, ha="right", size=9.5, color=INK)
        return line

    def _body(self, pose: Pose, colour: str, label: str, zorder: int) -> Polygon:
        body = Polygon(
            self._outline(pose), fc=to_rgba(colour, 0.85), ec=colour, label=label, zorder=zorder
        )
        self._axes.add_artist(body)
        return body

    def _draw_text(self) -> None:
        result, settings = self._result, self._result.settings
        width, height = self.figure.get_size_inches()
        scans = f"{len(result.scans)} scan{'' if len(result.scans) == 1 else 's'}"
        choices = [settings.planner, f"{settings.layers} layers"]
        if settings.drive != Settings.drive:
            choices.append(settings.drive)
        if math.isfinite(settings.range) and not settings.needs_full_map:
            choices.append(f"range {settings.range:g}")
        facts = (
            f"{', '.join(choices)}  ·  {result.status.replace('_', ' ')} "
            f"after {scans}  ·  cost {result.cost:.4g}  ·  "
            f"{result.planning_time:.3f} s of planning"
        )
        name = printable(PurePath(result.scenario).name)
        for text, drop, size, weight, colour in (
            (name, 0.4, 15, "bold", INK),
            (facts, 0.67, 9.5, "normal", FAINT),
        ):
            self.figure.text(
                _SIDE / width,
                1 - drop / height,
                text,
                size=size,
                weight=weight,
                color=colour,
                parse_math=False,
            )
        areas = [
            Patch(fc=SEEN, ec=FAINT, lw=0.4, label="seen"),
            Patch(fc=UNSEEN, ec=FAINT, lw=0.4, label="unseen"),
            Patch(fc=INK, label="obstacle"),
        ]
        route = [] if self._speed_line else [self._route]
        self.figure.legend(
            handles=[self._start, self._goal, *route, self._scan_marks, *areas],
            loc="lower center",
            ncols=7,
            frameon=False,
            fontsize=9.5,
            labelcolor=INK,
            handlelength=1.3,
            handletextpad=0.6,
            borderaxespad=0.8,
        )


def _path(area: shapely.Geometry) -> Path:
    """Return the polygons of a geometry, wound so that matplotlib leaves their holes open."""
    rings = [
        Path(shapely.get_coordinates(ring), closed=True)
        for part in shapely.get_parts(area)
        if isinstance(part, shapely.Polygon) and not part.is_empty
        for ring in shapely.get_rings(orient(part))
    ]
    return Path.make_compound_path(*rings)
