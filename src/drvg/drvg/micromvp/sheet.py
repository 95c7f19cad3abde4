"""Markers on paper, at their true size. All lengths here are millimetres."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path

from drvg.errors import BadInput
from drvg.micromvp.config import MM, Platform
from drvg.micromvp.markers import MarkerKind, marker_count, white_cells

PAGE = np.array([210.0, 279.0])
"""Fits on both A4 and US Letter."""
BORDER, FOOT, CAPTION = 15.0, 20.0, 10.0
RIM = 3.0
"""The white round a marker: what the v4 car has room for."""
RULER = 100.0
INCH = 25.4

Item = tuple[str, MarkerKind, int]


def marker_pages(platform: Platform, cars: Sequence[int]) -> list[Figure]:
    """The markers of some cars, and of every obstacle that the platform's file lists.

    Raises:
        BadInput: A car has no marker, or a marker does not fit on a page.
    """
    car, blocks = platform.car.marker, platform.blocks
    for number in cars:
        if not 1 <= number < (count := marker_count(car.dictionary)):
            raise BadInput(f"{car.dictionary} has markers for cars 1 to {count - 1}, not {number}")
    items = [("car", car, number) for number in cars]
    items += [("obstacle", blocks.marker, number) for number in sorted(blocks.shapes)]
    side = 1.4 * max(kind.size for _, kind, _ in items) / MM
    pitch = np.array([max(side, 40) + 5, side + CAPTION])
    columns, rows = ((PAGE - 2 * BORDER - (0, FOOT)) // pitch).astype(int)
    if columns * rows == 0:
        raise BadInput(f"a marker of {side / 1.4:g} mm does not fit on a page")
    pages = []
    for index, item in enumerate(items):
        row, column = divmod(index % (columns * rows), columns)
        if row == column == 0:
            pages.append(_new_page())
        x, y = BORDER + pitch * (column + 0.5, row + 0.5)
        _draw(pages[-1].axes[0], item, x, y)
    return pages


def to_pdf(pages: Sequence[Figure]) -> bytes:
    stream = io.BytesIO()
    with PdfPages(stream, metadata={"CreationDate": None}) as pdf:
        for page in pages:
            pdf.savefig(page, bbox_inches=page.bbox_inches)  # whatever a matplotlibrc says
    return stream.getvalue()


def _new_page() -> Figure:
    page = Figure(figsize=tuple(PAGE / INCH), facecolor="white")
    axes = page.add_axes((0, 0, 1, 1), xlim=(0, PAGE[0]), ylim=(PAGE[1], 0))
    axes.set_axis_off()
    y = PAGE[1] - BORDER - 8
    axes.plot([BORDER, BORDER + RULER], [y, y], "k|-", linewidth=0.6)
    advice = f"Print at 100%, not fitted to the page. This line must measure {RULER:g} mm."
    axes.text(BORDER, y + 6, advice, size=8, color="black")
    return page


def _draw(axes: Axes, item: Item, x: float, y: float) -> None:
    role, kind, number = item
    cells, size = white_cells(kind.dictionary, number), kind.size / MM
    cell, corner = size / len(cells), np.array([x, y]) - size / 2
    # One path, or a printer would leave hairlines between the cells.
    unit = Path.unit_rectangle()
    squares = [
        Path(corner + cell * np.add(unit.vertices, (column, row)), unit.codes)
        for row, column in np.argwhere(~cells)
    ]
    ink = Path.make_compound_path(*squares)
    axes.add_patch(PathPatch(ink, facecolor="black", linewidth=0, snap=False))
    rim = max(RIM, cell / 2)
    cut = size + 2 * rim
    axes.add_patch(Rectangle(tuple(corner - rim), cut, cut, fill=False, color="0.75", lw=0.3))
    tip = np.array([[0.0, 0.0], [1.0, 0.35], [-1.0, 0.35]]) * rim + (x, y - cut / 2)
    axes.add_patch(Polygon(tip, color="0.6", linewidth=0))  # marks the top once it is cut out
    top = "front" if role == "car" else "+Y"
    caption = f"{role} {number}, {size:g} mm, \N{UPWARDS ARROW} {top}"
    axes.text(x, y - cut / 2 - 1.5, caption, size=8, ha="center", color="black")
