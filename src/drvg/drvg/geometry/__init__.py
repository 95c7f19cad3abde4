"""Poses, footprints, layer envelopes, swept tests and visibility."""
