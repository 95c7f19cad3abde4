"""How a scenario is built on the table: where the camera hangs, and where the markers go."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import yaml

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, place
from drvg.micromvp.config import CM, MM, RESOLUTIONS
from drvg.micromvp.lens import Lens
from drvg.micromvp.markers import SQUARE, MarkerKind
from drvg.micromvp.view import View
from drvg.micromvp.virtual.render import PLASTIC, QUIET_ZONE, RED, WOOD, Marker, Solid
from drvg.world.scenario import Scenario

CAR = 1
CAR_MARKER = MarkerKind("DICT_4X4_50", 0.036, 0.05)
BLOCK_MARKER = MarkerKind("DICT_5X5_50", 0.03, 0.04)
MARKER_BEHIND_AXLE, WHEEL_BASE, WHEEL_SPEED = 0.018, 0.042, 0.1
RED_HUES = [340, 20]
"""Blocks that have no room for a marker are coloured."""
FPS = 30
TILT = 10.0
EDGE = 0.01
"""The workspace's margin, and as much again is kept clear round the scenario."""
COARSEST_PIXEL = 0.00115
"""Metres of floor under the camera. A cell of a block's marker then has almost four pixels."""


def webcam(resolution: str) -> Lens:
    """Much like the camera that the platform's calibration describes."""
    width, height = RESOLUTIONS[resolution]
    focal, centre = 0.75 * width, (0.507 * width, 0.505 * height)
    matrix = np.array([[focal, 0, centre[0]], [0, focal, centre[1]], [0, 0, 1]])
    return Lens(matrix, np.array([0.06, -0.26, -0.001, 0.001, 0.3]), (width, height))


class Layout:
    """The same scenario always gives the same table.

    Args:
        tilt: The degrees by which the camera looks away from straight down.
        bearing: The direction of that tilt in the image, in radians.

    Attributes:
        view: The true one, in the scenario's coordinates.
        blocks: The obstacles.

    Raises:
        BadInput: The scenario is too large for one camera.
    """

    def __init__(self, scenario: Scenario, tilt: float = TILT, bearing: float = 1.1) -> None:
        self._scenario = scenario
        self._resolution, self.view = _hang_camera(scenario.workspace, tilt, bearing)
        self.blocks = list(self._blocks())

    @property
    def origin(self) -> list[float]:
        """Where perception, if it were exact, would find the corner of its workspace."""
        return [float(value) + EDGE for value in self.view.rectangle(0.0)[0]]

    def car(self, pose: Pose, *, covered: bool = False) -> Solid:
        x, y = place(np.array([[-MARKER_BEHIND_AXLE, 0.0]]), pose)[0]
        marker = None if covered else Marker(CAR_MARKER, CAR, Pose(x, y, pose.theta - math.pi / 2))
        return Solid(place(self._scenario.robot.vertices, pose), CAR_MARKER.height, PLASTIC, marker)

    def write_files(self, folder: Path) -> Path:
        """Describe the table in the platform's two files, and return the deployment file."""
        lens = self.view.lens
        calibration = {
            "camera_matrix": lens.matrix.tolist(),
            "distortion_coefficients": [lens.distortion.tolist()],
            "image_size": list(lens.size),
        }
        for name, content in (("camera", calibration), ("table", self._deployment(folder))):
            text = yaml.safe_dump(content, default_flow_style=None, sort_keys=False)
            (folder / f"{name}.yaml").write_text(text, encoding="utf-8")
        return folder / "table.yaml"

    def _blocks(self) -> Iterator[Solid]:
        workspace, number = shapely.Polygon(self._scenario.workspace), 0
        on_table = [workspace & shapely.Polygon(ring) for ring in self._scenario.obstacles]
        for block in shapely.get_parts(on_table) if on_table else ():
            if block.area == 0:
                continue
            outline, marker = shapely.get_coordinates(block.exterior)[:-1], None
            if number < 50 and (pose := _marker_place(block)):
                marker, number = Marker(BLOCK_MARKER, number, pose), number + 1
            yield Solid(outline, BLOCK_MARKER.height, WOOD if marker else RED, marker)

    def _deployment(self, folder: Path) -> dict[str, Any]:
        def marker(kind: MarkerKind) -> dict[str, Any]:
            size, height = round(kind.size / MM, 6), round(kind.height / CM, 6)
            return {
                "aruco_dict": kind.dictionary,
                "marker_size_mm": size,
                "marker_height_cm": height,
            }

        def polygon(outline: Floats, pose: Pose) -> dict[str, Any]:
            local = place(outline - pose[:2], Pose(0.0, 0.0, -pose.theta))
            return {"polygon": (local / CM).round(6).tolist()}

        shapes = {b.marker.id: polygon(b.outline, b.marker.pose) for b in self.blocks if b.marker}
        body = self._scenario.robot.vertices / CM
        (back, _), (_, left), (length, width) = body.min(0), body.max(0), np.ptp(body, axis=0)
        return {
            "car": marker(CAR_MARKER)
            | {
                "marker_to_axle_offset_cm": [0.0, MARKER_BEHIND_AXLE / CM],
                "body_width_cm": float(width),
                "body_height_cm": float(length),
                "axle_offset_cm": [float(left), float(-back)],
                "wheel_base_cm": WHEEL_BASE / CM,
                "max_wheel_speed_cm_s": WHEEL_SPEED / CM,
            },
            "obstacle": marker(BLOCK_MARKER) | {"detection_interval_sec": 0.5, "shapes": shapes},
            "camera": {
                "device": "none",
                "resolution": self._resolution,
                "fps": FPS,
                "calibration_file": "camera.yaml",
                "warmup_frames": 0,
            },
            "workspace": {
                "margin_cm": EDGE / CM,
                "min_side_cm": 10,
                "lock_frames": 30,
                "tolerance": {"width_cm": 2, "height_cm": 2, "origin_m": 0.01, "normal_deg": 3},
            },
            "tracking": {
                "outlier_filter": True,
                "max_jump_cm": 3,
                "max_angle_jump_deg": 60,
                "max_age_sec": 0.5,
            },
            "actuation": {
                "serial_port": str(folder / "port"),
                "baudrate": 115200,
                "send_hz": FPS,
                "cars_per_level": 10,
                "invert_left_wheel": False,
                "invert_right_wheel": False,
            },
        }


def _hang_camera(workspace: Floats, tilt: float, bearing: float) -> tuple[str, View]:
    """Return the lowest camera that sees all of the workspace, at the car's height too."""
    slopes = math.tan(math.radians(tilt)) * np.array([math.cos(bearing), math.sin(bearing)])
    size, middle = np.ptp(workspace, axis=0), (workspace.min(axis=0) + workspace.max(axis=0)) / 2
    for resolution in ("720p", "1080p"):
        lens = webcam(resolution)
        for height in np.arange(0.5, COARSEST_PIXEL * lens.matrix[0, 0], 0.01):
            view = View.tilted(lens, slopes[0], slopes[1], height)
            lows, highs = np.stack([view.rectangle(z) for z in (0.0, CAR_MARKER.height)], axis=1)
            low, high = lows.max(axis=0), highs.min(axis=0)
            if ((room := high - low - 4 * EDGE) >= size).all():
                return resolution, view.moved(middle - (low + high) / 2)
    raise BadInput(
        f"the workspace measures {size[0]:g} x {size[1]:g} m, and the virtual camera covers "
        f"{room[0]:.2f} x {room[1]:.2f} m: try the scenario tabletop-1"
    )


def _marker_place(block: shapely.Polygon) -> Pose | None:
    """Along the block's longest edge and near its middle, if there is room for one."""
    edges = np.diff(shapely.get_coordinates(block.exterior), axis=0)
    dx, dy = edges[np.hypot(*edges.T).argmax()]
    heading = math.atan2(dy, dx)
    paper = place(SQUARE * (BLOCK_MARKER.size + 2 * QUIET_ZONE), Pose(0.0, 0.0, heading))
    inner = block.buffer(-BLOCK_MARKER.size / 2 - QUIET_ZONE - MM, join_style="mitre")
    spots = shapely.get_coordinates([inner.point_on_surface(), inner.segmentize(CM)])
    for spot in sorted(spots, key=lambda xy: block.centroid.distance(shapely.Point(xy))):
        if block.covers(shapely.Polygon(paper + spot)):
            return Pose(float(spot[0]), float(spot[1]), heading)
    return None
