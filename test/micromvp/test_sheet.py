import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from micromvp.rig import EXAMPLE

from drvg.cli import main
from drvg.errors import BadInput
from drvg.micromvp.config import load_platform
from drvg.micromvp.markers import Detector
from drvg.micromvp.sheet import marker_pages

PLATFORM = load_platform(EXAMPLE)


def test_each_marker_is_printed_upright_at_its_true_size():
    found = {}
    for page in marker_pages(PLATFORM, range(1, 14)):
        page.set_dpi(127)  # 5 pixels to the millimetre
        canvas = FigureCanvasAgg(page)
        canvas.draw()
        grey = np.array(canvas.buffer_rgba())[..., 0].copy()
        for kind in (PLATFORM.car.marker, PLATFORM.blocks.marker):
            for marker, corners in Detector(kind.dictionary).find(grey).items():
                found[kind.size, marker] = (corners[2] - corners[0]) / 5000
    sizes = PLATFORM.car.marker.size, PLATFORM.blocks.marker.size
    assert set(found) == {(sizes[0], n) for n in range(1, 14)} | {(sizes[1], n) for n in range(3)}
    for (size, _), diagonal in found.items():
        assert diagonal == pytest.approx((size, size), abs=1e-4)


def test_the_command_writes_pages_of_210_by_279_mm(tmp_path):
    with pytest.raises(SystemExit, match="0"):
        main(["markers", str(EXAMPLE), "--out", str(tmp_path / "m.pdf")])
    size = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", (tmp_path / "m.pdf").read_bytes())
    assert [float(points) / 72 * 25.4 for points in size.groups()] == pytest.approx([210, 279])


def test_a_marker_that_cannot_be_printed_is_refused():
    with pytest.raises(BadInput, match="cars 1 to 49, not 50"):
        marker_pages(PLATFORM, [50])
    huge = replace(PLATFORM.car, marker=replace(PLATFORM.car.marker, size=0.2))
    with pytest.raises(BadInput, match="200 mm does not fit"):
        marker_pages(replace(PLATFORM, car=huge), [1])
