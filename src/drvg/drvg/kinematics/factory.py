"""Chooses the motion model that the settings name."""

from drvg.kinematics.ackermann import Ackermann
from drvg.kinematics.differential import Differential
from drvg.kinematics.holonomic import Holonomic
from drvg.kinematics.model import MotionModel
from drvg.settings import Settings


def make_motion_model(settings: Settings) -> MotionModel:
    if settings.drive == "ackermann":
        return Ackermann(float(settings.minimum_turning_radius), settings.reverse)
    return Differential(settings.reverse) if settings.drive == "differential" else Holonomic()
