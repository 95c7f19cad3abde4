"""Scans, the sensors that make them, and what they add up to."""
