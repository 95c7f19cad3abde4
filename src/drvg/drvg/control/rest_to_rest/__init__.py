"""The controller that keeps to a checked route exactly, and stops at each of its corners."""
