"""What the roadmap's display costs: a picture after each route of a run."""

import argparse
import time
from statistics import median

from rclpy.serialization import serialize_message

import drvg
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.ros.display import pictures
from drvg.ros.display.pen import Pen
from drvg.sensing.ideal import make_sensor
from drvg.world.load import load_scenario


def measure(scenario, settings):
    """For each route: the edges held, the lines drawn, kilobytes and processor milliseconds."""
    robot, roadmap = scenario.robot, DynamicRoadmap(scenario.robot, settings)
    planner = make_planner(robot, settings, roadmap)
    sensor = make_sensor(scenario.free_space, robot, settings)
    for _ in navigate(planner, sensor, scenario.start, scenario.goal):
        began = time.thread_time()
        edges = roadmap.edges(pictures.MOST_READ, optimistic=settings.planner == "drvg-guided")
        picture = pictures.roadmap(Pen("map", robot.radius), edges)
        size = len(serialize_message(picture))
        took = time.thread_time() - began
        yield roadmap.size().edges, len(picture.markers[0].points) // 2, size / 1e3, 1e3 * took


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["rooms", "clutter"])
    parser.add_argument("--layers", type=int, default=360)
    args = parser.parse_args()
    serialize_message(pictures.MarkerArray())  # loads the type's support
    print("| Scenario | Planner | Edges held | Lines | Message (kB) | Longest (ms) | Median (ms) |")
    print("|---" * 7 + "|")
    for name in args.scenarios:
        for planner in ("drvg-guided", "drvg"):
            rows = measure(load_scenario(name), drvg.Settings(planner=planner, layers=args.layers))
            columns = [*zip(*rows, strict=True)]
            figures = " | ".join(f"{x:,.0f}" for x in (*map(max, columns), median(columns[-1])))
            print(f"| `{name}` | `{planner}` | {figures} |")


if __name__ == "__main__":
    main()
