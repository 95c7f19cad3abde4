"""A table that stands in for the hardware: bytes in at a serial port, pixels out of a camera."""
