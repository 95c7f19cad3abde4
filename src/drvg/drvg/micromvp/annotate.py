"""What perception makes of an image, drawn on it."""

import cv2
import numpy as np
import shapely

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.micromvp.markers import Image
from drvg.micromvp.table import Table
from drvg.sensing.scan import Scan

BLUE, GREEN, ORANGE, RED = (255, 120, 0), (90, 220, 60), (0, 160, 255), (40, 40, 230)
SUBPIXEL_BITS = 3


def annotated(
    image: Image,
    table: Table | None,
    robot: Footprint,
    pose: Pose | None,
    scan: Scan | None,
    note: str,
) -> Image:
    """Outlines lie on the floor, so those of blocks do not meet their tops."""
    canvas = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else image.copy()
    if table is not None:
        if scan is not None:
            tinted = canvas.copy()
            cv2.fillPoly(tinted, _rings(table, scan.region()), GREEN, shift=SUBPIXEL_BITS)
            cv2.addWeighted(canvas, 0.75, tinted, 0.25, 0, canvas)
        outlines = [(table.free_space, ORANGE)]
        if pose is not None:
            arrow = robot.radius * np.array([[0.0, 0.15], [0.0, -0.15], [0.6, 0.0]])
            outlines += [(robot.at(pose), BLUE), (shapely.Polygon(place(arrow, pose)), BLUE)]
        for region, colour in outlines:
            cv2.polylines(
                canvas, _rings(table, region), True, colour, 2, cv2.LINE_AA, SUBPIXEL_BITS
            )
        for (_, marker), polygon in table.marked.polygons.items():
            x, y = table.view.project(polygon, 0.0).max(axis=0).astype(int).tolist()
            _write(canvas, str(marker), (x + 4, y), ORANGE)
    _write(canvas, note, (12, 28), RED)
    return canvas


def _rings(table: Table, region: shapely.Geometry) -> list[Image]:
    rings = shapely.get_rings(shapely.get_parts(shapely.segmentize(region, 0.05)))
    pixels = (table.view.project(shapely.get_coordinates(ring), 0.0) for ring in rings)
    return [(ring * 2**SUBPIXEL_BITS).round().astype(np.int32) for ring in pixels]


def _write(canvas: Image, text: str, at: tuple[int, int], colour: tuple[int, int, int]) -> None:
    cv2.putText(canvas, text, at, cv2.FONT_HERSHEY_SIMPLEX, 0.7, colour, 2, cv2.LINE_AA)
