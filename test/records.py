"""Lines of runs.jsonl, made up for tests."""

from drvg.evaluation.run import read_run

BARE_RESULT = {
    "format": 1,
    "scenario": "narrow-door",
    "planner": "drvg",
    "layers": 36,
    "sensing": "footprint",
    "range": None,
    "margin": 0.0,
    "drive": "holonomic",
    "reverse": True,
    "shorten": True,
    "status": "reached",
    "reason": "",
    "path": [[1.2, 1.1, 1.5708], [2.5, 3.2, 0.0], [5.5, 3.2, 0.0], [6.8, 1.1, -1.5708]],
    "scans": [0, 2],
    "cost": 8.25,
    "planning_time": 0.02,
    "step_times": [0.01, 0.01],
    "sensing_time": 0.003,
    "roadmap": {"vertices": 410, "edges": 1290},
}
"""Without the keys that `drvg bench` adds."""


def record(**changes):
    return BARE_RESULT | {"fault": None} | changes


def run(**changes):
    return read_run(record(**changes))
