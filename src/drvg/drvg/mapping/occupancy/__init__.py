"""The map of noisy scans, which fuses them in an occupancy grid."""
