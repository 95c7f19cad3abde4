"""A CARMEN laser log as a bag of standard messages, written by rosbags alone, and its replay.

It exits 1 unless `drvg replay` feeds every scan to the planner.
"""

import argparse
import json
import math
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from carmen import ROBOT, read_log
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

STORE = get_typestore(Stores.ROS2_JAZZY)


def make(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def header(second, frame):
    return make("std_msgs/Header", make("builtin_interfaces/Time", second, 0), frame)


def link(second, parent, child, x, y, theta):
    turn = make("geometry_msgs/Quaternion", 0, 0, math.sin(theta / 2), math.cos(theta / 2))
    transform = make("geometry_msgs/Transform", make("geometry_msgs/Vector3", x, y, 0), turn)
    stamped = make("geometry_msgs/TransformStamped", header(second, parent), child, transform)
    return make("tf2_msgs/TFMessage", [stamped])


def messages(log):
    """One scan a second."""
    yield "/tf_static", 1, link(1, "base_link", "laser", 0, 0, 0)
    for second, ((first, step, nearest, farthest, ranges), pose) in enumerate(log, 1):
        yield "/tf", second, link(second, "map", "base_link", *pose)
        limits = first, first + step * (len(ranges) - 1), step, 0, 0, nearest, farthest
        beams = ranges.astype(np.float32), np.empty(0, np.float32)
        yield (
            "/scan",
            second,
            make("sensor_msgs/LaserScan", header(second, "laser"), *limits, *beams),
        )


def write_bag(log, folder):
    with Writer(folder, version=9, storage_plugin=StoragePlugin.MCAP) as writer:
        topics = {}
        for topic, second, message in messages(log):
            kind = message.__msgtype__
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(topics[topic], second * 10**9, STORE.serialize_cdr(message, kind))


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="The rest goes to drvg replay.")
    parser.add_argument("log", type=Path)
    parser.add_argument("--keep", type=Path, help="a new folder for the bag")
    options, rest = parser.parse_known_args()
    log = list(read_log(options.log))
    with TemporaryDirectory() as folder:
        bag, file = options.keep or Path(folder, "bag"), Path(folder, "result.json")
        write_bag(log, bag)
        began = time.perf_counter()
        command = [sys.executable, "-m", "drvg", "replay", bag, "--footprint", str(ROBOT)]
        subprocess.run([*command, "--json", file, *rest], check=False)
        result = json.loads(file.read_text())
    print(f"{len(result['scans'])} of {len(log)} scans in {time.perf_counter() - began:.1f} s")
    sys.exit(int(not len(log) == result["bag_scans"] == len(result["scans"])))


if __name__ == "__main__":
    main()
