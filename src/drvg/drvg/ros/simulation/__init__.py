"""The simulator's sensors and its `initialpose` topic."""
