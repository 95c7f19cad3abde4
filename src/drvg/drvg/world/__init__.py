"""Scenarios: the true map, a robot and a query."""
