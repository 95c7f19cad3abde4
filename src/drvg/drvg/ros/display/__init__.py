"""The topics that the nodes publish only for display, in RViz or the like."""
