"""Chooses the motion model that the settings name."""

from drvg.kinematics.differential import Differential
from drvg.kinematics.holonomic import Holonomic
from drvg.kinematics.model import MotionModel
from drvg.settings import Settings


def make_motion_model(settings: Settings) -> MotionModel:
    return Differential(settings.reverse) if settings.drive == "differential" else Holonomic()
