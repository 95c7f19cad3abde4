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


def peers_of(probe, endpoint):
    """The nodes' ends of the topic that face this one, as far as they have been discovered."""
    topic = probe.resolve_topic_name(endpoint.topic)
    if endpoint.publishes:
        peers = probe.get_subscriptions_info_by_topic(topic)
    else:
        peers = probe.get_publishers_info_by_topic(topic)
    others = {*probe.get_node_names()} - {probe.get_name()}
    return [peer for peer in peers if peer.node_name in others]


def mismatches(probe, endpoints, patience=PATIENCE / 3):
    """A line for each fault: a topic with no peer, or a peer of another type or a clashing QoS."""
    last_beat = probe.beats + patience / BEAT
    probe.wait_until(lambda: all(peers_of(probe, e) for e in endpoints) or probe.beats > last_beat)
    return [f"{e.topic}: {fault}" for e in endpoints for fault in _faults(e, peers_of(probe, e))]


def _faults(endpoint, peers):
    if not peers:
        yield f"no node {'subscribes to' if endpoint.publishes else 'publishes'} it"
    for peer in peers:
        if peer.topic_type != endpoint.type:
            yield f"{peer.node_name} has the type {peer.topic_type}, not {endpoint.type}"
        ours, theirs = endpoint.qos, peer.qos_profile
        offered, asked = (ours, theirs) if endpoint.publishes else (theirs, ours)
        for policy, promise in PROMISES.items():
            if getattr(asked, policy) == promise != getattr(offered, policy):
                yield f"the QoS of {peer.node_name} does not fit: {promise.name} is not offered"
