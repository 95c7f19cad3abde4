"""A replay as a picture: what was seen, driven and chosen, and the time that each scan took."""

import io
from pathlib import PurePath
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from drvg.arrays import Floats
from drvg.evaluation.bags.clearance import walls_of
from drvg.evaluation.bags.replay import Replay
from drvg.evaluation.drawing import FAINT, GOAL, INK, ROUTE, SCAN, SEEN, START, UNSEEN
from drvg.geometry.pose import Pose, place
from drvg.sensing.scan import Scan

OTHERWISE = "#a32cc4"
FEW = 60
"""Beyond this many choices, marks are drawn small."""


def draw_replay(replay: Replay, kind: str) -> bytes:
    """Return a picture of a replay, as png or svg."""
    result, picture = replay.result, io.BytesIO()
    with style.context("default"):
        figure = Figure(figsize=(9.6, 9.6), layout="constrained")
        above, below = figure.subplots(2, height_ratios=(6, 1))
        _draw_map(above, replay)
        _draw_times(below, replay)
        facts = (
            f"{PurePath(result.scenario).name}  ·  {result.settings.planner}  ·  "
            f"{result.status.replace('_', ' ')}  ·  cost {result.cost:.4g}  ·  "
            f"{len(replay.disagreements)} of {len(replay.choices)} choices differ"
        )
        above.set_title(facts, loc="left", color=INK, parse_math=False)
        for axes in (above, below):
            axes.tick_params(length=0, labelsize=8, labelcolor=FAINT)
            axes.spines[:].set_visible(False)
        figure.savefig(picture, format=kind, dpi=160)
    return picture.getvalue()


def _draw_map(axes: Axes, replay: Replay) -> None:
    path, choices = replay.result.path, replay.choices
    size = 1.0 if len(choices) <= FEW else 0.5
    axes.set_facecolor(UNSEEN)
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.add_collection(PathCollection([_area(scan) for scan in replay.drawn_scans], fc=SEEN, lw=0))
    walls = np.concatenate([walls_of(scan) for scan in replay.drawn_scans])
    axes.add_collection(LineCollection(list(walls), colors=INK, lw=1.4 * size**2))
    axes.plot(*path[:, :2].T, color=ROUTE, lw=2 * size, label="driven")

    def mark(points: Floats, label: str, marker: str, colour: str) -> None:
        if len(points):
            x, y = points[:, :2].T
            axes.plot(x, y, marker, color=colour, ms=7 * size, label=label, zorder=5)

    differing = [choice.route.path[:, :2] for choice in replay.disagreements if choice.route]
    if differing:
        label = "would have gone"
        lines = LineCollection(differing, colors=OTHERWISE, lw=1.5 * size, label=label, zorder=4)
        axes.add_collection(lines)
    looks = [c.route.end for c in choices if c.route and not c.route.reaches_goal]
    mark(np.array(looks), "sensing goal", "o", SCAN)
    stuck = [replay.result.scans[c.scan] for c in replay.disagreements if c.route is None]
    mark(path[stuck], "no route", "x", OTHERWISE)

    def body(pose: Pose, label: str, **looks: Any) -> None:
        axes.fill(*place(replay.robot.vertices, pose).T, label=label, zorder=6, **looks)

    body(Pose.of(path[0]), "start", color=START, alpha=0.85)
    for number, goal in enumerate(replay.goals):
        body(goal.pose, "" if number else "goal", color=GOAL, alpha=0.85)
    if replay.closest:
        body(replay.closest, f"clearance {replay.clearance:.2g}", fill=False, ec=INK, ls="--")
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.03), ncols=7, frameon=False, fontsize=8.5
    )


def _draw_times(axes: Axes, replay: Replay) -> None:
    times = 1000 * np.array(replay.result.step_times)
    axes.stairs(times, np.arange(len(times) + 1) - 0.5, fill=True, color=ROUTE)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("scan", color=FAINT)
    axes.set_ylabel("planning, ms", color=FAINT)


def _area(scan: Scan) -> Path:
    rings = np.split(scan.points, scan.ring_ends)[:-1]
    return Path.make_compound_path(*(Path(np.vstack([r, r[:1]]), closed=True) for r in rings))
