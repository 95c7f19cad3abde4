"""The controller that optimises twists over a horizon, and takes its route as guidance."""
