"""The microMVP's overhead perception on rendered frames, and the six tabletops in closed loop."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
import shapely

from drvg.geometry.path import path_length
from drvg.geometry.pose import Pose
from drvg.micromvp.colours import Hues
from drvg.micromvp.perception import NoPose
from drvg.micromvp.virtual.layout import RED_HUES
from drvg.ros.bringup.micromvp_stack import CAR_SETTINGS
from drvg.sensing.ideal import make_sensor
from drvg.world.load import load_scenario

sys.path.append(str(Path(__file__).parents[1] / "test"))
from micromvp.rig import Rig, random_table

# The blocks on the table, the blur in pixels, and the noise in grey levels.
CONDITIONS = ((5, 0.8, 2), (2, 0.8, 2), (0, 0.8, 2), (5, 1.4, 6))


def accuracy(folder, tables=20, poses=25):
    print("| Blocks | Blur, noise | Median | 95th percentile | Within 3 mm and 2 degrees |")
    print("|---" * 5 + "|")
    for blocks, *film in CONDITIONS:
        random, errors = np.random.default_rng(0), []
        for tilt in np.linspace(0, 20, tables):
            camera = tilt, random.uniform(0, math.tau)
            rig = Rig(
                random_table(random, blocks), folder, camera=camera, film=film, lock_frames=30
            )
            assert rig.layout.view.lens.size == (1280, 720)
            try:
                errors += rig.lock().errors(random, poses)
            except NoPose:
                errors += poses * [(math.inf, math.inf)]
        quantiles = np.percentile(errors, (50, 95), axis=0, method="higher")
        spread = " | ".join(f"{mm:.1f} mm, {degrees:.2f}°" for mm, degrees in quantiles)
        share = (np.array(errors) <= (3, 2)).all(axis=1).mean()
        print(f"| {blocks} | {film[0]}, {film[1]} | {spread} | {share:.1%} |", flush=True)


def speed(folder, frames=300):
    """Processor time, from JPEG bytes to a pose, with a scan of every sixth frame."""
    print("| Work | Frames a second | Slowest frame (ms) |\n|---|---|---|")
    for work, name, hues, covered in (
        ("Markers", "tabletop-1", None, False),
        ("Markers and colour", "tabletop-6", Hues(*RED_HUES), False),
        ("The car is lost, so every frame is searched", "tabletop-1", None, True),
    ):
        rig, times = Rig(load_scenario(name), folder, hues=hues).lock(), []
        rig.watch(1)
        sensor = make_sensor(rig.free_space, rig.scenario.robot, CAR_SETTINGS)
        x, y, theta = rig.scenario.start
        sensor.scan(rig.scenario.start)
        for frame in range(frames):
            image = rig.image(Pose(x, y + frame / 2000, theta + frame / 50), covered=covered)
            _, jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 85])
            began = time.process_time()
            try:
                pose = rig.show(
                    cv2.imdecode(jpeg, cv2.IMREAD_COLOR if hues else cv2.IMREAD_GRAYSCALE)
                )
                if frame % 6 == 0:
                    sensor.scan(pose)
            except NoPose:
                assert covered
            times.append(time.process_time() - began)
        print(f"| {work} | {1 / np.mean(times):.0f} | {1e3 * max(times):.0f} |", flush=True)


def driving(folder):
    print("| Scenario | Status | Driven (m) | Scans | Least clearance (mm) | Error at the goal |")
    print("|---" * 6 + "|")
    missed = []
    for name in (f"tabletop-{number}" for number in range(1, 7)):
        scenario, file = load_scenario(name), folder / f"{name}.json"
        command = [sys.executable, "-m", "drvg", "up", name, "--source", "camera", "--json", file]
        subprocess.run(command, stdout=subprocess.DEVNULL)
        run = json.loads(file.read_text())
        path = np.array(run["path"])
        bodies = [scenario.robot.at(Pose.of(row)) for row in path]
        clearance = shapely.distance(scenario.free_space.boundary, bodies).min()
        length = path_length(path)
        dx, dy, turn = path[-1] - scenario.goal
        mm, degrees = 1e3 * math.hypot(dx, dy), abs(math.degrees(math.remainder(turn, math.tau)))
        if run["status"] != "reached" or clearance == 0 or mm > 10 or degrees > 5:
            missed.append(name)
        print(
            f"| `{name}` | {run['status']} | {length:.2f} | {len(run['scans'])} | "
            f"{1e3 * clearance:.1f} | {mm:.1f} mm, {degrees:.1f}° |",
            flush=True,
        )
    if missed:
        sys.exit(f"not within 1 cm and 5 degrees without contact: {', '.join(missed)}")


def main():
    parts = {part.__name__: part for part in (accuracy, speed, driving)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    cv2.setNumThreads(1)
    for part in [parts[only]] if only else parts.values():
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
        print()


if __name__ == "__main__":
    main()
