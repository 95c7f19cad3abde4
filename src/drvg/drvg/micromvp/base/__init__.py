"""Drives the car: from a twist to wheel thrusts, radio frames and the serial line."""
