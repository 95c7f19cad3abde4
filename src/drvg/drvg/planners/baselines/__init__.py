"""The planners that the paper compares dRVG with. See docs/baselines.md."""
