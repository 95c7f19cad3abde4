"""The planner protocol and its implementations."""
