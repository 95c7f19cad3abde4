"""The quality of service of each kind of topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data

_SERVICES = ("goal", "result", "cancel")

LATEST = QoSProfile(depth=1)
"""Only the newest message matters."""
SENSOR = qos_profile_sensor_data
"""A best-effort subscription hears reliable publishers too."""
FLEETING = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""This hears any publisher, queues nothing, and lets no lost message hold a later one back."""
ACTION = {f"{name}_service_qos_profile": QoSProfile(depth=1000) for name in _SERVICES}
"""rclpy's default keeps 10 of a burst, and a client's queue holds the answers to all others too."""
STREAM = QoSProfile(depth=100)
LOSSLESS = QoSProfile(depth=10_000)
"""This is deep enough for a starved reader to catch up with a simulation at full speed."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
