"""Damaged files give a result or `BadInput`, and nothing else."""

import io
import json
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from micromvp.rig import EXAMPLE
from PIL import Image
from records import record

from drvg.errors import BadInput
from drvg.evaluation.report.ompl_log import ompl_log
from drvg.evaluation.report.tables import runs_csv, summary_csv
from drvg.evaluation.run_log import RunLog, distinct
from drvg.geometry.footprint import Footprint
from drvg.micromvp.config import load_platform
from drvg.micromvp.lens import load_lens
from drvg.world.bundled import bundled_scenarios
from drvg.world.load import load_scenario

# GEOS underflows on a coordinate like 1e-300, to no effect but a warning.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:(invalid value|divide by zero) encountered"
)

TRIANGLE = '<Polygon><Vertex x="0" y="0"/><Vertex x="1" y="0"/><Vertex x="0" y="1"/></Polygon>'
XML = f"""<root><environment><robot>{TRIANGLE}</robot><useBoundary>0</useBoundary>
<mapSize>20</mapSize><obstacles>{TRIANGLE}</obstacles></environment><plannerSettings>
<start><Vertex x="5" y="5" theta="1"/></start><goal><Vertex x="-5" y="5"/></goal>
</plannerSettings></root>"""
MAP = """image: floor
resolution: 1
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.2
mode: scale
"""
CALIBRATION = """camera_matrix: {rows: 3, cols: 3, data: [900, 0, 640, 0, 900, 360, 0, 0, 1]}
distortion_coefficients: [[-0.3, 0.1, 0, 0, 0]]
image_size: [1280, 720]
"""
RUN = record(digest="ab", cell=0.1, seed=1, budget=20, started="2026-01-02T03:04:05", machine={})
WORDS = [
    *b"0 -1 3 1e12 -1e12 1e-9 1e-300 5e-324 1e999 NaN null true ~".split(),
    *b"[ ] [] {} [[]] , : - ? # ! % |".split(),
    *rb'&a *a <<: --- "" "\0" "\ud800" "$\\x$" ~x/ &lt; &b; <a> </a> <!-- <![CDATA[ x="1"'.split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff\xfe", b"\xe9", b"9" * 400),
]


def picture(kind):
    data = io.BytesIO()
    Image.fromarray(255 * np.tri(6, dtype=np.uint8)).save(data, kind)
    return data.getvalue()


def read_map(file):
    dot, home = [(0, 0), (0.1, 0), (0, 0.1)], (0.5, 0.5, 0)
    return load_scenario(file.with_name("map.yaml"), robot=dot, start=home, goal=home).free_space


def read_log(file):
    runs = distinct(RunLog(file.parent).read())
    return runs and (runs_csv(runs), summary_csv(runs), ompl_log(runs))


READERS = {
    "yaml": (
        "a.yaml",
        bundled_scenarios()["narrow-door"].read_bytes(),
        lambda file: load_scenario(file).free_space,
    ),
    "xml": ("a.xml", XML.encode(), lambda file: load_scenario(file).free_space),
    "map": ("map.yaml", MAP.encode(), read_map),
    **{kind: ("floor", picture(kind), read_map) for kind in ("PPM", "PNG", "BMP", "TIFF", "GIF")},
    "platform": ("table.yaml", EXAMPLE.read_bytes(), load_platform),
    "calibration": ("camera.yaml", CALIBRATION.encode(), load_lens),
    "runs": ("runs.jsonl", f"{json.dumps(RUN)}\n{json.dumps(record())}\n".encode(), read_log),
    "footprint": (
        "text",
        b"[[0, 0], [1, 0], [1, 1], [0, 1]]",
        lambda file: Footprint.parse(file.read_text(errors="surrogateescape")).half_width,
    ),
}


def tokens(sample):
    return re.findall(rb'"[\w-]*"|[\w.-]+|.', sample, re.DOTALL)


@st.composite
def damaged(draw, sample):
    """With a few words replaced. Mostly numbers, since those changes get past the syntax."""
    words = tokens(sample)
    numbers = [at for at, word in enumerate(words) if re.fullmatch(rb'"?[\d.-]+"?', word)]
    places = st.sampled_from(numbers or [0]) | st.integers(0, len(words) - 1)
    others = st.sampled_from(WORDS) | st.sampled_from(words[:]) | st.binary(max_size=2)
    for at, other in draw(st.lists(st.tuples(places, others), min_size=1, max_size=4)):
        is_quoted = words[at].startswith(b'"') and draw(st.booleans())
        words[at] = b'"%s"' % other if is_quoted else other
    return b"".join(words)


@pytest.mark.parametrize(("name", "sample", "read"), READERS.values(), ids=READERS)
def test_a_damaged_file_is_read_or_refused(tmp_path, name, sample, read):
    (tmp_path / "map.yaml").write_text(MAP)
    (tmp_path / "floor").write_bytes(picture("PNG"))
    (tmp_path / name).write_bytes(sample)
    assert read(tmp_path / name)

    @settings(max_examples=60, deadline=None, derandomize=True)
    @given(damaged(sample))
    def check(data):
        (tmp_path / name).write_bytes(data)
        with suppress(BadInput):
            read(tmp_path / name)

    check()
