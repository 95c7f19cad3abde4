"""Path tracking, the safety stop, and a simulated base to try them on."""
