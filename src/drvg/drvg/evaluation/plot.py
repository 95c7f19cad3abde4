"""Pictures of a run: PNG, SVG or an animated GIF."""

import io
import os
from bisect import bisect_left
from pathlib import Path

import numpy as np
import shapely
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from drvg.errors import BadInput
from drvg.evaluation.drawing import Drawing
from drvg.evaluation.output import require_writable, write_atomically
from drvg.evaluation.result import Result
from drvg.geometry.pose import Pose
from drvg.sensing.ideal import make_sensor
from drvg.world.scenario import Scenario

_STILL_DPI, _GIF_DPI = 160, 100
_FRAMES = 80
_FRAME_MS, _FIRST_MS, _LAST_MS = 70, 700, 2500


def save_plot(scenario: Scenario, result: Result, path: str | os.PathLike[str]) -> None:
    """Draw what the robot saw and where it went, in the format that the path's suffix names.

    Raises:
        BadInput: The suffix is not .png, .svg or .gif, or the file cannot be written.
    """
    path = Path(path)
    kind = picture_format(path)
    require_writable(path)
    picture = io.BytesIO()
    with style.context("default"):  # The layout must not depend on the user's matplotlibrc.
        drawing = Drawing(scenario, result, _seen_regions(scenario, result))
        if kind == "gif":
            _animate(drawing, picture)
        else:
            drawing.advance_to(drawing.length)
            drawing.figure.savefig(picture, format=kind, dpi=_STILL_DPI)
    write_atomically(path, picture.getvalue())


def picture_format(path: Path) -> str:
    """Which of png, svg and gif the suffix names.

    Raises:
        BadInput: None of them.
    """
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "gif"):
        raise BadInput(f"{path}: a picture's name must end in .png, .svg or .gif")
    return kind


def _seen_regions(scenario: Scenario, result: Result) -> list[shapely.Geometry]:
    """Return the space seen at each of the result's scans, and on the way there."""
    sensed = result.sensed
    if not sensed:  # The ideal sensor can look again.
        sensor = make_sensor(scenario.free_space, scenario.robot, result.settings)
        sensed = [(row, sensor.scan(Pose.of(result.path[row]))) for row in result.scans]
    regions: list[list[shapely.Geometry]] = [[] for _ in result.scans]
    for row, scan in sensed if regions else ():
        region = scan.region()
        due = min(bisect_left(result.scans, row), len(regions) - 1)
        regions[due].append(region if region.is_valid else region.buffer(0))
    seen: list[shapely.Geometry] = [shapely.union_all(parts) for parts in regions]
    # A robot that errs about its pose places its scans partly inside the walls.
    return (
        [shapely.intersection(area, scenario.free_space) for area in seen]
        if result.simulation
        else seen
    )


def _animate(drawing: Drawing, file: io.BytesIO) -> None:
    drawing.figure.set_dpi(_GIF_DPI)
    size = FigureCanvasAgg(drawing.figure).get_width_height()
    frames = []
    for progress in np.linspace(0, drawing.length, _FRAMES if drawing.length else 1):
        drawing.advance_to(progress)
        pixels = io.BytesIO()
        drawing.figure.savefig(pixels, format="rgba")
        frames.append(Image.frombytes("RGBA", size, pixels.getvalue()).convert("RGB"))
    # One palette for all frames stops flicker, and lets each frame store only what changed.
    samples = np.vstack([np.asarray(frames[i]) for i in (0, len(frames) // 2, -1)])
    palette = Image.fromarray(samples).quantize(255)
    # Pillow matches colours only roughly, and would turn the white page a pale grey.
    colours = np.array(palette.getpalette(), np.uint8).reshape(-1, 3)
    colours[colours.min(axis=1) >= 248] = 255
    palette.putpalette(colours.tobytes())
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [_FRAME_MS] * len(frames)
    durations[0], durations[-1] = _FIRST_MS, _LAST_MS
    first.save(
        file,
        format="GIF",
        save_all=True,
        append_images=rest,
        duration=durations if rest else _LAST_MS,
        loop=0,
    )
