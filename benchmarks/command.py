"""Wall time and peak memory of the `drvg` command, from launch to exit, with kernels cached."""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median


def measure(*arguments):
    """Seconds and megabytes."""
    began = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", "drvg", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"drvg {' '.join(arguments)} exited with {child.returncode}")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, nargs="?", help="a folder of scenarios for peak memory")
    maps = parser.parse_args().maps
    measure("run", "narrow-door")  # compiles the kernels if need be
    for command in ("--help", "run narrow-door"):
        print(f"drvg {command}: {median(measure(*command.split())[0] for _ in range(9)):.2f} s")
    for planner in ("drvg-guided", "drvg", "rvg") if maps else ():
        options = "--planner", planner, "--layers", "360"
        peak = max(measure("run", str(file), *options)[1] for file in maps.glob("*.xml"))
        print(f"{planner} at 360 layers: at most {peak:.0f} MB")


if __name__ == "__main__":
    main()
