"""The nodes that a bag is played into. There is no executor among them, and so no `cmd_vel`."""

from dataclasses import asdict
from pathlib import Path

from drvg.evaluation.bags.sources import IMAGES, LASER, Source
from drvg.ros.bringup.stack import OPEN_FIELD, Parameters, goal_server_for, require_source

NAMESPACE = "replay"
"""Keeps the bag's goals, poses and clock, and the routes, from a robot in the same domain."""


def replay_stack(source: Source, config: Path | None, rate: float) -> dict[str, Parameters]:
    """Each node's module, and the parameters that fit it to the bag.

    Raises:
        BadInput: The scans do not suit the planner.
    """
    robot, settings, _ = source.setup
    kind = source.bag.topics[source.sensor_topic()]
    require_source("lidar" if kind == LASER else "ideal", settings)
    shared: Parameters = {
        **asdict(settings),
        "footprint": str(robot),
        "global_frame": source.frame,
        "robot_base_frame": source.base_frame,
    }
    on_sim_time = shared | {"use_sim_time": True}
    table = {"config": str(config or "")}
    own = {"bag": str(source.bag.path), "topic": source.topic, "rate": rate}
    stack = {"player": shared | table | own, goal_server_for(settings.planner): on_sim_time}
    if not settings.is_baseline:
        stack["roadmap_server"] = shared
    if kind == LASER:
        stack["lidar_perception"] = shared | OPEN_FIELD
    if kind in IMAGES:
        transport = {"image_transport": "compressed" if "Compressed" in kind else "raw"}
        stack["overhead_perception"] = on_sim_time | table | transport
        stack[goal_server_for(settings.planner)] = on_sim_time | {"odom_frame": ""}
    return stack
