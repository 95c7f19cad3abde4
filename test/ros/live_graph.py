"""Holds what another program's configuration expects of a topic against the running nodes."""

from typing import NamedTuple

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from ros.harness import PATIENCE

from drvg.ros.runtime.node import BEAT

PROMISES = {
    "reliability": ReliabilityPolicy.RELIABLE,
    "durability": DurabilityPolicy.TRANSIENT_LOCAL,
}
"""What a subscriber may ask only of a publisher that offers it."""


class Endpoint(NamedTuple):
    """One that the other program would open. Its type reads like `nav_msgs/msg/Path`."""

    topic: str
    type: str
    qos: QoSProfile
    publishes: bool


def counterparts_of(probe, endpoint):
    """The nodes' ends of the topic that face this one, as far as they have been discovered."""
    topic = probe.resolve_topic_name(endpoint.topic)
    if endpoint.publishes:
        counterparts = probe.get_subscriptions_info_by_topic(topic)
    else:
        counterparts = probe.get_publishers_info_by_topic(topic)
    others = {*probe.get_node_names()} - {probe.get_name()}
    return [other for other in counterparts if other.node_name in others]


def mismatches(probe, endpoints, patience=PATIENCE / 3):
    """A line for each topic with no counterpart, or with one of another type or a clashing QoS."""
    last_beat = probe.beats + patience / BEAT
    probe.wait_until(
        lambda: all(counterparts_of(probe, e) for e in endpoints) or probe.beats > last_beat
    )
    return [
        f"{e.topic}: {fault}" for e in endpoints for fault in _faults(e, counterparts_of(probe, e))
    ]


def _faults(endpoint, counterparts):
    if not counterparts:
        yield f"no node {'subscribes to' if endpoint.publishes else 'publishes'} it"
    for other in counterparts:
        if other.topic_type != endpoint.type:
            yield f"{other.node_name} has the type {other.topic_type}, not {endpoint.type}"
        ours, theirs = endpoint.qos, other.qos_profile
        offered, asked = (ours, theirs) if endpoint.publishes else (theirs, ours)
        for policy, promise in PROMISES.items():
            if getattr(asked, policy) == promise != getattr(offered, policy):
                yield f"the QoS of {other.node_name} does not fit: {promise.name} is not offered"
