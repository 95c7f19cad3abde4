"""Hybrid A*, which searches the motions of the drive itself, with the body at its true headings."""
