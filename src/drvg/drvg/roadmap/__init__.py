"""The roadmap that planners query, which turns scans into checked routes."""
