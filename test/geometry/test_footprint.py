import pytest

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint


@pytest.mark.parametrize(
    "text",
    [
        "[[0.5, 0], [0, 1], [-1, 0]]",
        " [ [.5,0.],\t[+0, 1e0],\n[\N{MINUS SIGN}1, 0], ] ",
        "[[0.5 0] [0 1] [-1 0]]",
        "[[-1, 0], [0, 1], [0.5, 0], [-1, 0]]",
    ],
)
def test_a_footprint_is_read_as_nav2_reads_it(text):
    assert sorted(Footprint.parse(text).vertices.tolist()) == [[-1, 0], [0, 1], [0.5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[[0,5, 0], [0, 1], [-1, 0]]",
        "[[0, 0], [0, 1], [1, 0]",
        "[0, 0, 0, 1, 1, 0]",
        "[" * 9999,
    ],
    ids=len,
)
def test_any_other_form_is_refused(text):
    with pytest.raises(BadInput, match="must look like"):
        Footprint.parse(text)
