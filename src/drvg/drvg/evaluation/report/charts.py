"""The paper's comparison figure: success, time, cost and graph size against layers."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib import rc_context, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter, StrMethodFormatter

from drvg.evaluation.drawing import FAINT, INK
from drvg.evaluation.summary import Quartiles, Summary

# Told apart by shape too, for readers who do not see every colour.
LOOKS = {
    "drvg-guided": ("#1f63d6", "o"),
    "drvg": ("#3fb0e8", "s"),
    "drvg-gh": ("#12a074", "D"),
    "drvg-greedy": ("#8a6d3b", "X"),
    "rvg": ("#7b8494", "*"),
    "astar": ("#e0405e", "^"),
    "dstar-lite": ("#f59300", "v"),
    "rrtx": ("#8e4fd0", "P"),
    "eitstar": ("#d65fb5", "<"),
}
PANELS = {
    "success": "Success (%)",
    "planning_time": "Planning time (s)",
    "cost_ratio": "Cost ratio",
    "vertices": "Vertices or states",
}


def look_of(planner: str) -> tuple[str, str]:
    """A colour and a marker."""
    return LOOKS.get(planner, (INK, "."))


def chart(summaries: Sequence[Summary]) -> bytes:
    """One row of panels as SVG: a line for each planner, of medians with quartiles."""
    planners = list(dict.fromkeys(summary.group.planner for summary in summaries))
    layers = sorted({summary.group.layers for summary in summaries})
    # The layout must not depend on the user's matplotlibrc, nor the file on the time.
    with style.context("default"), rc_context({"svg.hashsalt": "drvg", "font.size": 9}):
        figure = Figure(figsize=(13, 3.7))
        figure.subplots_adjust(left=0.035, right=0.99, top=0.92, bottom=0.22, wspace=0.2)
        for column, (measure, title) in enumerate(PANELS.items(), start=1):
            axes = figure.add_subplot(1, len(PANELS), column)
            for rank, planner in enumerate(planners):
                own = [summary for summary in summaries if summary.group.planner == planner]
                # Side by side, so that no planner's bars hide another's.
                shift = 0.3 * ((rank + 0.5) / len(planners) - 0.5)
                places = [layers.index(summary.group.layers) + shift for summary in own]
                _draw_line(axes, planner, places, [_measured(summary, measure) for summary in own])
            _label(axes, measure, title, layers)
        handles = figure.axes[0].get_legend_handles_labels()
        figure.legend(*handles, loc="lower center", ncols=len(planners), frameon=False)
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return picture.getvalue()


def _measured(summary: Summary, measure: str) -> Quartiles:
    if measure == "success":
        return Quartiles(*[100 * summary.solved / summary.runs] * 3)
    value: Quartiles | None = getattr(summary, measure)
    return value if value and value.median > 0 else Quartiles(np.nan, np.nan, np.nan)


def _draw_line(axes: Axes, planner: str, places: list[float], values: list[Quartiles]) -> None:
    (colour, marker), (low, median, high) = look_of(planner), np.array(values).T
    axes.vlines(places, low, high, color=colour, lw=1, alpha=0.55)
    axes.plot(places, median, color=colour, marker=marker, ms=5.5, lw=1.3, label=planner)


def _label(axes: Axes, measure: str, title: str, layers: list[int]) -> None:
    axes.set_title(title, color=INK, loc="left", weight="bold")
    axes.set_xticks(range(len(layers)), list(map(str, layers)))
    axes.set(xlabel="Layers", xlim=(-0.4, len(layers) - 0.6))
    if measure == "success":
        axes.set_ylim(-4, 104)
    elif measure != "cost_ratio" and 0 < axes.dataLim.ymin < axes.dataLim.ymax / 10:
        axes.set_yscale("log")
        is_narrow = axes.dataLim.ymax < 300 * axes.dataLim.ymin
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    is_count = measure == "vertices"
    axes.yaxis.set_major_formatter(
        EngFormatter(sep="") if is_count else StrMethodFormatter("{x:g}")
    )
    axes.grid(axis="y", color="#e4e7ec")
    axes.set_axisbelow(True)
    axes.tick_params(which="both", color=FAINT)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
