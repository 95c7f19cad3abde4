"""A benchmark's report: one HTML page, its tables as CSV, and an OMPL benchmark log."""

from drvg.evaluation.output import write_atomically
from drvg.evaluation.report.ompl_log import ompl_log
from drvg.evaluation.report.page import page
from drvg.evaluation.report.tables import ablation_csv, runs_csv, summary_csv
from drvg.evaluation.run import Run
from drvg.evaluation.run_log import RunLog


def write_report(log: RunLog, runs: list[Run]) -> None:
    """Put the files beside the log.

    Raises:
        BadInput: The runs cannot be compared, or a file cannot be written.
    """
    runs = sorted(runs, key=lambda run: (run.problem[0], run.digest or "", run.seed or 0))
    files = {
        "report.html": page(runs, log.scenario_of),
        "runs.csv": runs_csv(runs),
        "summary.csv": summary_csv(runs),
        "ablation.csv": ablation_csv(runs),
        "ompl.log": ompl_log(runs),
    }
    for name, text in files.items():
        write_atomically(log.folder / name, text.encode(errors="replace"))
