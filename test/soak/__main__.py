"""Run cases in processes of their own, so that a crash or a hang is one more verdict."""

import argparse
import multiprocessing
import os
import signal
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from oracle import assert_valid

from drvg import Settings, run_episode
from drvg.control.rehearsal import load_controller
from drvg.planners.factory import load_kernels, load_map_kernels, load_planner
from drvg.settings import CAR_PLANNERS, DRIVES, PREDICTIVE
from soak.cases import PLANNERS, make_case
from soak.corridors import make_corridor
from soak.drives import judge_drive, make_drive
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


def drive(seed):
    return judge_drive(*make_drive(seed))


def soak_drives(seeds, jobs):
    """Print each drive that does not arrive, and return whether any was unsafe or never began."""
    load_controller(PREDICTIVE)
    drive(seeds[0])  # this loads the simulator's kernels before the fork
    with ProcessPoolExecutor(jobs, FORK) as pool:
        verdicts = []
        for seed, found in zip(seeds, pool.map(drive, seeds), strict=True):
            verdicts.append(found)
            if found.outcome != "arrived":
                print(f"seed {seed}: {found.outcome}", flush=True)
    outcomes = Counter(found.outcome for found in verdicts)
    print(
        f"{len(seeds)} drives: {outcomes['arrived']} arrived, {outcomes['contact']} contacts, "
        f"{outcomes['never set off']} never set off. "
        f"The least clearance was {min(found.clearance for found in verdicts):.3f} m."
    )
    return bool(outcomes["contact"] or outcomes["never set off"])


def corridor(case):
    scenario, settings = make_corridor(*case)
    result = run_episode(scenario, settings)
    assert_valid(scenario, result)
    return result.reason, result.cpu_time


def soak_corridors(seeds, jobs):
    """Print each corridor that is not passed, and return whether `rvg` broke its guarantee."""
    is_broken = False
    with ProcessPoolExecutor(jobs, FORK) as pool:
        for planner, drive in product(CAR_PLANNERS, DRIVES):
            cases = [(seed, drive, planner) for seed in seeds]
            reasons, seconds = zip(*pool.map(corridor, cases), strict=True)
            for seed, reason in zip(seeds, reasons, strict=True):
                if reason:
                    print(f"seed {seed}: {reason}")
            is_broken |= any(reasons) and (planner, drive) == ("rvg", "holonomic")
            median, high, most = np.percentile(seconds, [50, 99, 100])
            print(
                f"{planner}, {drive}: {reasons.count('')} of {len(seeds)} arrived. Planning took "
                f"{median:.3f} s at the median, {high:.2f} s at 99% and {most:.1f} s at most.",
                flush=True,
            )
    return is_broken


def main():
    parser = argparse.ArgumentParser(prog="soak")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--drives", action="store_true", help="of the predictive controller")
    parser.add_argument("--corridors", action="store_true", help="that a robot has swept")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.cases)

    load_kernels()
    load_map_kernels()
    if options.corridors:
        return soak_corridors(seeds, options.jobs)
    if options.drives:
        return soak_drives(seeds, options.jobs)
    for planner in PLANNERS:
        load_planner(Settings(planner=planner))
    goals, faults = Counter(), 0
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
