"""Rotation-stacked visibility graphs: sites, merge and search."""
