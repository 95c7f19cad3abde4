"""Run cases in processes of their own, so that a crash or a hang is one more verdict."""

import argparse
import multiprocessing
import os
import signal
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from drvg import Settings
from drvg.planners.factory import load_kernels, load_map_kernels, load_planner
from soak.cases import PLANNERS, make_case
from soak.judge import Unsound, judge

HANG = 300
"""Seconds of processor time for one case. A tour of every site can take over a minute."""
FORK = multiprocessing.get_context("fork")


def verdict(seed):
    """The outcome of each goal, or else one line that names a fault."""
    mine, theirs = FORK.Pipe()
    child = FORK.Process(target=_judge_and_send, args=(seed, theirs))
    child.start()
    theirs.close()
    try:
        return mine.recv()
    except EOFError:
        child.join()
        has_hung = child.exitcode == -signal.SIGVTALRM
        return f"hang: over {HANG} s" if has_hung else f"crash: exit code {child.exitcode}"
    finally:
        child.join()


def _judge_and_send(seed, line):
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG)
    try:
        line.send(judge(make_case(seed)))
    except Unsound as fault:
        line.send(str(fault))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        line.send(f"crash: {error!r} in {place.name}")


def main():
    parser = argparse.ArgumentParser(prog="soak")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()

    load_kernels()
    load_map_kernels()
    for planner in PLANNERS:
        load_planner(Settings(planner=planner))
    seeds, goals, faults = range(options.seed, options.seed + options.cases), Counter(), 0
    with ProcessPoolExecutor(options.jobs, FORK) as pool:
        for seed, outcomes in zip(seeds, pool.map(verdict, seeds), strict=True):
            if isinstance(outcomes, str):
                case, faults = make_case(seed), faults + 1
                print(f"seed {seed} ({case.kind}, {case.settings.planner}): {outcomes}", flush=True)
            else:
                goals.update(outcomes)
            if (seed + 1) % 500 == 0:
                print(f"past seed {seed}", flush=True)
    print(
        f"{len(seeds)} cases, {faults} faults. Goals: {goals['promised']} promised and reached, "
        f"{goals['reached']} others reached, {goals['no_path']} given up."
    )
    return bool(faults)


sys.exit(main())
