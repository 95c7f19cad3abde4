"""The report as one HTML page, which needs no other file, no network and no scripts."""

import base64
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape

import numpy as np

from drvg.evaluation.report.charts import chart
from drvg.evaluation.report.routes import RoutePictures
from drvg.evaluation.run import Run, shared_conditions
from drvg.evaluation.summary import (
    CostRatios,
    Quartiles,
    Summary,
    ablate,
    by_group,
    grouped,
    summarize,
)
from drvg.world.scenario import Scenario

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #27303f; background: #fff;
  max-width: 1320px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.8em; border-bottom: 1px solid #d5d9e0 }
h4 { margin: 1em 0 .3em }
p { max-width: 62em }
img { width: 100% }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .6em 0 }
th, td { padding: .2em .7em; text-align: right; border-bottom: 1px solid #e9ebef }
th:first-child, td:first-child, .words td, .words th { text-align: left }
td small, figcaption small { color: #667085 }
summary { cursor: pointer; font-weight: 600; margin: .4em 0 }
.routes { display: grid; grid-template-columns: repeat(auto-fill, minmax(135px, 1fr)); gap: 10px }
figure { margin: 0; font-size: 13px; line-height: 1.25 }
figure svg { display: block; width: 100%; margin-bottom: 3px; outline: 1px solid #27303f }
.failed svg { opacity: .5 }
.failed small { color: #c0263f }
"""


def page(runs: Sequence[Run], scenario_of: Callable[[Run], Scenario | None]) -> str:
    ratios, summaries = CostRatios(runs), summarize(runs)
    yardstick = "the full-map route of rvg" if ratios.is_against_rvg else "the cheapest route found"
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>drvg benchmark</title>',
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">',
        f"<style>{STYLE}</style><h1>drvg benchmark</h1>",
        f"<p>{len(runs):,} runs on {len({run.problem for run in runs})} scenarios, of which "
        f"{sum(run.is_solved for run in runs):,} reached the goal. Success counts all runs. The "
        "other figures are medians and quartiles of the solved runs, so two planners' figures may "
        f"be of different scenarios. A cost ratio is against {yardstick} with the same scenario "
        "and layers.</p>",
        *_comparison(summaries),
        *_driving(summaries),
        *_ablation(runs, summaries),
        *_faults(runs),
        *_conditions(runs),
        *_routes(runs, ratios, scenario_of),
        "</html>\n",
    ]
    return "\n".join(parts)


def _comparison(summaries: Sequence[Summary]) -> Iterator[str]:
    yield "<h2>Comparison</h2>"
    on_cells = {summary.group.planner for summary in summaries if summary.group.cell}
    cells = {s.group.cell for s in summaries if s.group.planner in on_cells} or {None}
    for cell in sorted(cells, key=lambda size: -(size or 0)):
        shown = [s for s in summaries if s.group.cell == cell or s.group.planner not in on_cells]
        if on_cells:
            yield f"<h3>Cell {cell:g}</h3>" if cell else "<h3>The default cell</h3>"
        yield _image(shown)
        yield "<details><summary>The figures</summary>"
        yield _table(
            "Planner|Layers|Solved|Planning (ms)|CPU (ms)|Cost ratio|Vertices or states|Scans"
            "|Failures",
            (
                [
                    *(escape(s.group.planner), str(s.group.layers), f"{s.solved}/{s.runs}"),
                    *(_spread(s.planning_time, ",.0f", 1e3), _spread(s.cpu_time, ",.0f", 1e3)),
                    *(_spread(s.cost_ratio, ".3f"), _spread(s.vertices, ",.0f")),
                    _spread(s.scans, ".0f"),
                    escape(", ".join(f"{count} {name}" for name, count in s.failures.items())),
                ]
                for s in sorted(shown, key=lambda summary: summary.group.layers)
            ),
        )
        yield "</details>"


def _driving(summaries: Sequence[Summary]) -> Iterator[str]:
    if not any(summary.time_to_goal for summary in summaries):
        return
    yield "<h2>Driving</h2><p>A stop is a halt away from the start and the goal.</p>"
    yield _table(
        "Planner|Layers|Cell|Solved|Time to goal (s)|Stops|Least clearance",
        (
            [
                *(escape(s.group.planner), str(s.group.layers), str(s.group.cell or "&ndash;")),
                f"{s.solved}/{s.runs}",
                *(_spread(s.time_to_goal, ",.1f"), _spread(s.stops, "g")),
                _spread(s.least_clearance, ".3g"),
            ]
            for s in summaries
        ),
    )


def _ablation(runs: Sequence[Run], summaries: Sequence[Summary]) -> Iterator[str]:
    yield "<h2>Quadtree against greedy</h2>"
    if not (rows := ablate(runs)):
        yield "<p>This needs runs of both drvg and drvg-greedy.</p>"
        return
    yield _image([s for s in summaries if s.group.planner in ("drvg", "drvg-greedy")])
    yield "<p>Ratios are drvg-greedy over drvg: geometric means of the cases that both solved.</p>"
    yield _table(
        "Layers|Cases|Quadtree solved|Greedy solved|Both|Time|Time, median|Scans|Cost",
        (
            [
                str(row.layers or "all"),
                *map(str, row[1:5]),
                *("&ndash;" if ratio is None else f"{ratio:.2f}&times;" for ratio in row[5:]),
            ]
            for row in rows
        ),
    )


def _faults(runs: Sequence[Run]) -> Iterator[str]:
    yield "<h2>Validation</h2>"
    faults = [run for run in runs if run.fault]
    if unchecked := sum("fault" not in run.record for run in runs):
        yield f"<p>{unchecked:,} runs were recorded without being validated.</p>"
    if faults:
        yield _table(
            "Scenario|Planner|Layers|Cell|Fault|Reason",
            (
                [
                    escape(str(value or ""))
                    for value in (r.scenario, r.planner, r.layers, r.cell, r.fault, r.reason)
                ]
                for r in faults
            ),
            "words",
        )
    elif unchecked < len(runs):
        yield "<p>No validated path collides with the full map, and no planner crashed or hung.</p>"


def _conditions(runs: Sequence[Run]) -> Iterator[str]:
    yield "<h2>Conditions</h2>"
    unset = {"margin": "1% of the robot's radius"}
    facts = {
        name: unset.get(name, "unlimited") if value is None else str(value).lower()
        for name, value in shared_conditions(runs).items()
    }
    if seeds := sorted({run.seed for run in runs if run.seed is not None}):
        facts["seeds"] = ", ".join(map(str, seeds))
    if times := [run.started for run in runs if run.started]:
        facts["started"] = f"{min(times)} to {max(times)}"
    if loads := [run.load for run in runs if run.load is not None]:
        facts["load average"] = f"median {np.median(loads):.1f}, at most {max(loads):.1f}"
    rows = list(facts.items())
    for machine, count in Counter(json.dumps(run.machine) for run in runs if run.machine).items():
        rows.append((f"machine of {count:,} runs", _in_words(json.loads(machine))))
    yield _table("", ([escape(name), escape(value)] for name, value in rows), "words")


def _routes(
    runs: Sequence[Run], ratios: CostRatios, scenario_of: Callable[[Run], Scenario | None]
) -> Iterator[str]:
    yield "<h2>Routes</h2><p>From green to red, with each route's cost ratio and planning time.</p>"
    pictures = {}
    for number, (problem, members) in enumerate(grouped(runs, lambda run: run.problem).items()):
        if scenario := scenario_of(members[0]):
            pictures[problem] = RoutePictures(scenario, f"map{number}")
        else:
            yield f"<p>{escape(members[0].scenario)} could not be read, and is not drawn.</p>"
    backdrops = "".join(each.backdrop() for each in pictures.values())
    yield f'<svg width="0" height="0" display="block"><defs>{backdrops}</defs></svg>'
    by_layers = grouped((run for run in runs if run.problem in pictures), lambda run: run.layers)
    for layers in sorted(by_layers):
        yield f"<details{' open' * (layers == max(by_layers))}><summary>{layers} layers</summary>"
        for problem, members in grouped(by_layers[layers], lambda run: run.problem).items():
            yield f'<h4>{escape(problem[0])}</h4><div class="routes">'
            for run, *_ in by_group(members).values():  # of several seeds, the first
                name = escape(run.planner) + (f", cell {run.cell:g}" if run.cell else "")
                cost = f"{ratio:.2f}" if (ratio := ratios.of(run)) else f"cost {run.cost:.4g}"
                note = f"{cost}, {1e3 * run.planning_time:,.0f} ms"
                yield (
                    f'<figure class="{"solved" if run.is_solved else "failed"}" '
                    f'title="{escape(run.reason)}">{pictures[problem].picture(run)}<figcaption>'
                    f"{name}<br><small>{note if run.is_solved else escape(run.outcome)}</small>"
                    "</figcaption></figure>"
                )
            yield "</div>"
        yield "</details>"


def _in_words(fact: object) -> str:
    if not isinstance(fact, dict):
        return str(fact)
    return ", ".join(
        f"{value / 2**30:.0f} GiB"
        if name == "memory" and isinstance(value, int)
        else f"{name} {_in_words(value)}".removeprefix("versions ")
        for name, value in fact.items()
    )


def _image(summaries: Sequence[Summary]) -> str:
    return (
        '<img alt="Success, planning time, cost ratio and graph size against layers" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(chart(summaries)).decode()}">'
    )


def _spread(quartiles: Quartiles | None, style: str, scale: float = 1) -> str:
    if quartiles is None:
        return "&ndash;"
    low, median, high = (format(scale * value, style) for value in quartiles)
    return f"{median} <small>({low}&ndash;{high})</small>"


def _table(headings: str, rows: Iterable[Sequence[str]], kind: str = "figures") -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings.split("|") if heading)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n" for row in rows)
    return f'<div class="wide"><table class="{kind}"><tr>{head}</tr>\n{body}</table></div>'
