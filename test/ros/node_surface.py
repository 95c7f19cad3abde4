"""Describes what running nodes offer, in the form of `test/released/surface-N.json`."""

from pathlib import Path

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python

from drvg.evaluation.bags.bag import open_bag
from drvg.evaluation.bags.choose import choose_source
from drvg.ros.bringup.micromvp_stack import BRIDGE, PERCEPTION, TABLE, table_stack
from drvg.ros.bringup.replay_stack import replay_stack
from drvg.ros.bringup.stack import online_stack
from drvg.world.load import load_scenario

PATHS = ("bag", "config", "port", "scenario")
"""Parameters whose values depend on where the tests run."""
OF_RCLPY = ("rcl_interfaces/", "type_description_interfaces/", "start_type_description_service")


def lidar_nodes(folder):
    recorder = {"bag": str(folder / "bag"), "use_sim_time": True}
    # The released goal tolerances are the defaults of this controller, which a lone node still has.
    stack = online_stack(load_scenario("narrow-door"), 1.0, "lidar", controller="rest_to_rest")
    return stack | {"recorder": recorder}


def baseline_nodes(_):
    stack = online_stack(load_scenario("narrow-door"), 1.0, planner="astar")
    return {name: own | {"planner": "astar"} for name, own in stack.items()}


def micromvp_nodes(folder):
    stack = table_stack(load_scenario("tabletop-1"), 1.0, folder)
    return {name: own for name, own in stack.items() if name in (PERCEPTION, BRIDGE, TABLE)}


def player_node(_):
    bag = Path(__file__).parents[1] / "stored" / "format-1" / "bag"
    with open_bag(bag, lambda _: None) as opened:
        return {"player": replay_stack(choose_source(opened), None, 1.0)["player"]}


STACKS = {
    "lidar": lidar_nodes,
    "baseline": baseline_nodes,
    "micromvp": micromvp_nodes,
    "player": player_node,
}


def graph_of(probe, node):
    """A node's topics and services, as far as they are discovered. An action shows as its parts."""
    if node not in probe.get_node_names():
        return {}

    def topics(names, endpoints_of):
        return {
            name: " ".join(
                [end.topic_type, end.qos_profile.reliability.name, end.qos_profile.durability.name]
            )
            for name, _ in names
            for end in endpoints_of(name)
            if end.node_name == node and not end.topic_type.startswith(OF_RCLPY)
        }

    def services(names):
        return {name: kinds[0] for name, kinds in names if not kinds[0].startswith(OF_RCLPY)}

    return {
        "publishes": topics(
            probe.get_publisher_names_and_types_by_node(node, "/"),
            probe.get_publishers_info_by_topic,
        ),
        "subscribes": topics(
            probe.get_subscriber_names_and_types_by_node(node, "/"),
            probe.get_subscriptions_info_by_topic,
        ),
        "serves": services(probe.get_service_names_and_types_by_node(node, "/")),
        "calls": services(probe.get_client_names_and_types_by_node(node, "/")),
    }


def parameters_of(probe, node):
    names = probe.call(ListParameters, f"{node}/list_parameters").result.names
    names = [name for name in names if name not in OF_RCLPY]
    values = probe.call(GetParameters, f"{node}/get_parameters", names=names).values
    return {
        name: "(a path)" if name in PATHS else _rounded(parameter_value_to_python(value))
        for name, value in zip(names, values, strict=True)
    }


def _rounded(value):
    return f"{value:.9g}" if isinstance(value, float) else str(value)
