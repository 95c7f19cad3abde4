"""Scenarios as worlds for other simulators."""
