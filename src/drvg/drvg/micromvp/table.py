"""The table as it is known once the floor has been found: the workspace, and what stands in it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import place
from drvg.micromvp.colours import ColouredObstacles, Hues
from drvg.micromvp.config import Platform
from drvg.micromvp.floor import Floor, Sightings
from drvg.micromvp.markers import Image
from drvg.micromvp.obstacles import MarkedObstacles

CRACK = 0.004
"""Blocks that touch are measured a little apart. A gap up to this wide is closed."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """What the platform's file does not say.

    Attributes:
        origin: The coordinates to give to the lower left corner of the camera's workspace.
        bounds: A polygon that the car must stay in, if the camera sees more than the table.
        hues: The colour of unmarked obstacles, if there are any.
        least_height: That of the lowest of them.
        memory: The seconds for which an obstacle that is not seen is still avoided.
        drop_repeats: Whether an image equal to a recent one means that the camera is frozen.
    """

    car: int = 1
    origin: tuple[float, float] = (0.0, 0.0)
    bounds: Floats | None = None
    hues: Hues | None = None
    least_height: float = 0.0
    memory: float = math.inf
    drop_repeats: bool = True


class Table:
    """Holds the obstacles.

    Attributes:
        workspace: Where the car may go. Its marker, though higher up, stays in view there.
        free_space: The workspace without the obstacles. It is replaced whenever they change.

    Raises:
        BadInput: The bounds lie out of view.
    """

    def __init__(
        self, platform: Platform, floor: Floor, options: Options, warn: Callable[[str], None]
    ) -> None:
        self._car, self._ours = platform.car, (platform.car.marker, options.car)
        origin, (width, depth) = np.array(options.origin), floor.size
        self.view = view = floor.view.moved(origin)
        boxes = (np.array([origin, origin + floor.size]), view.rectangle(self._car.marker.height))
        limits = [shapely.box(*box.ravel()) for box in boxes]
        if options.bounds is not None:
            limits.append(shapely.Polygon(options.bounds))
        self.workspace = self.free_space = shapely.intersection_all(limits)
        if self.workspace.area == 0:
            raise BadInput(f"bounds lies outside the {width:.2f} x {depth:.2f} m that are in view")
        self.marked = MarkedObstacles(platform, view, options.memory, warn)
        hues, height = options.hues, options.least_height
        self._coloured = ColouredObstacles(hues, view, height, options.memory) if hues else None

    def update(self, image: Image, sightings: Sightings, elapsed: float) -> None:
        """Take all the markers of an image. The last such image was that many seconds before."""
        others = {key: corners for key, corners in sightings.items() if key != self._ours}
        if self._ours in sightings:
            car = self._silhouette(sightings[self._ours])
            changed = self.marked.update(others, elapsed, car)
            changed |= self._coloured is not None and self._coloured.update(image, elapsed, car)
        else:  # The lights may be out, so nothing is forgotten.
            changed = self.marked.update(others, 0.0, shapely.Polygon())
        if changed:
            blocked = self.marked.regions()
            regions = [*blocked, self._coloured.region] if self._coloured else blocked
            self.free_space = _without_cracks(self.workspace.difference(shapely.union_all(regions)))

    def summary(self) -> dict[str, str]:
        """What a person would check against a tape measure."""
        tilt = math.degrees(math.acos(min(-self.view.axes[2, 2], 1.0)))
        return {
            "camera_height_m": f"{self.view.position[2]:.3f}",
            "camera_tilt_deg": f"{tilt:.1f}",
            "workspace_m": "[[{:.3f}, {:.3f}], [{:.3f}, {:.3f}]]".format(*self.workspace.bounds),
            "marked_obstacles": str(len(self.marked.polygons)),
        }

    def _silhouette(self, corners: Floats) -> BaseGeometry:
        """The pixels of the car whose marker has these corners, and a few more."""
        car, view = self._car, self.view
        body = place(car.footprint.vertices, car.pose_under(view.locate(corners, car.marker)[0]))
        pixels = [corners, *(view.project(body, height) for height in (0.0, car.marker.height))]
        return shapely.MultiPoint(np.vstack(pixels)).convex_hull.buffer(5, quad_segs=2)


def _without_cracks(free: BaseGeometry) -> BaseGeometry:
    opened = free.buffer(-CRACK / 2, join_style="mitre").buffer(CRACK / 2, join_style="mitre")
    # A restored corner can overshoot. Elsewhere the two agree to within rounding.
    overshoot = opened.difference(free.buffer(1e-9, join_style="mitre"))
    return opened.difference(overshoot).simplify(1e-8)
