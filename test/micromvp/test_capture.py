import time

import cv2
import numpy as np
import pytest
from micromvp.rig import EXAMPLE

from drvg.micromvp.capture import Capture
from drvg.micromvp.config import load_platform


class Device:
    """Stands in for a camera, whose frames have waited for the given seconds."""

    def __init__(self, ages):
        self._ages = iter(ages)

    def open(self, *_):
        return True

    isOpened = grab = set = open  # noqa: N815

    def read(self):
        return True, np.zeros((2, 2))

    def get(self, _):
        return 1e3 * (time.monotonic() - next(self._ages))


@pytest.mark.parametrize(("ages", "told"), [([2, 60, 10], [2, 60, 10]), ([1e9, 3], [0, 0])])
def test_the_first_frame_decides_whether_a_devices_clock_counts(ages, told, tmp_path, monkeypatch):
    monkeypatch.setattr(cv2, "VideoCapture", lambda: Device(ages))
    capture = Capture(str(tmp_path), load_platform(EXAMPLE).camera)
    assert [capture.read()[1] for _ in ages] == pytest.approx(told, abs=1)
