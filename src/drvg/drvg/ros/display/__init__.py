"""What the nodes publish only to be looked at, in RViz or the like."""
