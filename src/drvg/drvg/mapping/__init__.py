"""Maps that are built from scans, and collision checks against them."""
