"""The map of exact scans, which keeps each scan's polygon."""
