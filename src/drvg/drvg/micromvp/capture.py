"""Images from a camera device or a video file."""

import time
from pathlib import Path

import cv2

from drvg.errors import BadInput
from drvg.micromvp.config import Camera
from drvg.micromvp.markers import Image

OLDEST = 5.0
"""Seconds. If a device's first stamp is older, its stamps are on some other clock."""


class Capture:
    """A device is named by its number or its path. A file is played at its own rate.

    Raises:
        BadInput: It cannot be opened.
    """

    def __init__(self, device: str, camera: Camera) -> None:
        self._device, self._camera = device, camera
        self.is_file = Path(device).is_file()
        self._video = cv2.VideoCapture()
        self._has_clock: bool | None = None
        if not ((device.isdecimal() or Path(device).exists()) and self._open()):
            raise BadInput(f"the camera or video {device!r} cannot be opened")
        self.due = time.monotonic()
        """When the next image may be read."""

    def read(self) -> tuple[Image, float] | None:
        """The next image and its age in seconds, or None if the file or the device has ended.

        A device is opened again by the next call.
        """
        has_image, image = (
            self._video.read() if self._video.isOpened() or self._open() else (0, None)
        )
        now = time.monotonic()
        if not has_image or image is None:
            if not self.is_file:
                self._video.release()
            self.due = now + 1.0
            return None
        if self.is_file:
            rate = self._video.get(cv2.CAP_PROP_FPS)
            self.due = max(self.due + 1 / (rate if rate > 0 else self._camera.fps), now)
            return image, 0.0
        # Video4Linux stamps a frame as it is taken, so one that waited in a buffer shows its age.
        age = now - self._video.get(cv2.CAP_PROP_POS_MSEC) / 1000
        if self._has_clock is None:
            self._has_clock = 0 <= age < OLDEST
        return image, max(age, 0.0) if self._has_clock else 0.0

    def _open(self) -> bool:
        device, camera, video = self._device, self._camera, self._video
        if self.is_file:
            return video.open(device)
        if not (video.open(int(device)) if device.isdecimal() else video.open(device)):
            return False
        wishes = {
            cv2.CAP_PROP_FOURCC: int.from_bytes(b"MJPG", "little"),
            cv2.CAP_PROP_FRAME_WIDTH: camera.size[0],
            cv2.CAP_PROP_FRAME_HEIGHT: camera.size[1],
            cv2.CAP_PROP_FPS: camera.fps,
            cv2.CAP_PROP_BUFFERSIZE: 2,
            cv2.CAP_PROP_AUTOFOCUS: camera.autofocus,
            cv2.CAP_PROP_FOCUS: camera.focus,
        }
        for setting, value in wishes.items():
            if value is not None:
                video.set(setting, float(value))
        return all(video.grab() for _ in range(camera.warmup_frames))
