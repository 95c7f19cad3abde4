"""The statistics of a benchmark, as the paper defines them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from drvg.evaluation.run import Run
from drvg.settings import PLANNER_NAMES

Key = TypeVar("Key")


class Quartiles(NamedTuple):
    low: float
    median: float
    high: float


class Group(NamedTuple):
    planner: str
    layers: int
    cell: float | None

    def order(self) -> tuple[int, str, int, float]:
        rank = (*PLANNER_NAMES, self.planner).index(self.planner)
        return rank, self.planner, self.layers, -(self.cell or 0)


class Summary(NamedTuple):
    """The runs of one group. Quartiles are of the solved runs, if any."""

    group: Group
    solved: int
    runs: int
    failures: Counter[str]
    planning_time: Quartiles | None
    cpu_time: Quartiles | None
    cost: Quartiles | None
    cost_ratio: Quartiles | None
    vertices: Quartiles | None
    scans: Quartiles | None
    time_to_goal: Quartiles | None
    stops: Quartiles | None
    least_clearance: Quartiles | None


class Ablation(NamedTuple):
    """Greedy over quadtree: geometric means and a median, of the cases that both solved."""

    layers: int | None
    """None for all together."""
    cases: int
    quadtree_solved: int
    greedy_solved: int
    both_solved: int
    time_ratio: float | None
    time_ratio_median: float | None
    scans_ratio: float | None
    cost_ratio: float | None


class CostRatios:
    """Costs over that of `rvg` with the same scenario and layers, or else of the cheapest run."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.is_against_rvg = any(run.planner == "rvg" for run in runs)
        yardsticks = [
            run
            for run in runs
            if run.is_solved and (run.planner == "rvg" or not self.is_against_rvg)
        ]
        cases = grouped(yardsticks, lambda run: (run.problem, run.layers))
        self._costs = {case: min(run.cost for run in rivals) for case, rivals in cases.items()}

    def of(self, run: Run) -> float | None:
        yardstick = self._costs.get((run.problem, run.layers))
        return run.cost / yardstick if run.is_solved and yardstick else None


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups: dict[Key, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def by_group(runs: Iterable[Run]) -> dict[Group, list[Run]]:
    groups = grouped(runs, lambda run: Group(run.planner, run.layers, run.cell))
    return {group: groups[group] for group in sorted(groups, key=Group.order)}


def summarize(runs: Sequence[Run]) -> list[Summary]:
    ratios, summaries = CostRatios(runs), []
    for group, members in by_group(runs).items():
        solved = [run for run in members if run.is_solved]
        summaries.append(
            Summary(
                group=group,
                solved=len(solved),
                runs=len(members),
                failures=Counter(run.outcome for run in members if not run.is_solved),
                planning_time=_quartiles(run.planning_time for run in solved),
                cpu_time=_quartiles(run.cpu_time for run in solved),
                cost=_quartiles(run.cost for run in solved),
                cost_ratio=_quartiles(map(ratios.of, solved)),
                vertices=_quartiles(run.vertices for run in solved),
                scans=_quartiles(run.scans for run in solved),
                time_to_goal=_quartiles(run.time_to_goal for run in solved),
                stops=_quartiles(run.stops for run in solved),
                least_clearance=_quartiles(run.least_clearance for run in solved),
            )
        )
    return summaries


def ablate(runs: Sequence[Run]) -> list[Ablation]:
    """`drvg` against `drvg-greedy` at each number of layers, then at all. Empty if never paired."""
    greedy = {(run.problem, run.layers): run for run in runs if run.planner == "drvg-greedy"}
    pairs = [
        (run, greedy[run.problem, run.layers])
        for run in runs
        if run.planner == "drvg" and (run.problem, run.layers) in greedy
    ]
    rows = [
        _ablation(layers, [pair for pair in pairs if pair[0].layers == layers])
        for layers in sorted({run.layers for run, _ in pairs})
    ]
    return [*rows, _ablation(None, pairs)] if len(rows) > 1 else rows


def _ablation(layers: int | None, pairs: Sequence[tuple[Run, Run]]) -> Ablation:
    both = [pair for pair in pairs if all(run.is_solved for run in pair)]

    def ratios(measure: Callable[[Run], float]) -> list[float]:
        return [measure(b) / measure(a) for a, b in both if measure(a) and measure(b)]

    times = ratios(lambda run: run.planning_time)
    return Ablation(
        layers=layers,
        cases=len(pairs),
        quadtree_solved=sum(quadtree.is_solved for quadtree, _ in pairs),
        greedy_solved=sum(greedy.is_solved for _, greedy in pairs),
        both_solved=len(both),
        time_ratio=_geometric_mean(times),
        time_ratio_median=float(np.median(times)) if times else None,
        scans_ratio=_geometric_mean(ratios(lambda run: run.scans)),
        cost_ratio=_geometric_mean(ratios(lambda run: run.cost)),
    )


def _geometric_mean(values: Sequence[float]) -> float | None:
    return float(np.exp(np.log(values).mean())) if values else None


def _quartiles(values: Iterable[float | None]) -> Quartiles | None:
    known = [value for value in values if value is not None]
    return Quartiles(*np.percentile(known, [25, 50, 75]).tolist()) if known else None
