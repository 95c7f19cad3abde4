"""Searches for a path between two poses on one snapshot of the map."""
