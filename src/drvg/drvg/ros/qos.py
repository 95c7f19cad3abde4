"""The quality of service of each kind of topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data

LATEST = QoSProfile(depth=1)
"""Only the newest message matters."""
SENSOR = qos_profile_sensor_data
"""Best effort, which hears reliable publishers too."""
STREAM = QoSProfile(depth=100)
LOSSLESS = QoSProfile(depth=10_000)
"""Deep enough for a starved reader to catch up with a simulation at full speed."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
