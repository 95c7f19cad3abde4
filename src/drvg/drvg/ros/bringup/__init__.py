"""Describes each stack of nodes, and starts it."""
