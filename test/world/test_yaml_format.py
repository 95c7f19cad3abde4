import dataclasses

import pytest

from drvg.errors import BadInput
from drvg.world.load import load_scenario
from drvg.world.yaml_format import to_yaml

ROOM = """\
format: 1
robot: [[0, 0], [1, 0], [0, 1]]
start: [1, 1, 0.001]
goal: [8, 8, -4]
workspace: {rectangle: [[0, 0], [10, 10]]}
obstacles:
  - [[4, 4], [6, 4], [5, 6]]
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "room.yaml").write_text(text, encoding="utf-8")
        return load_scenario(tmp_path / "room.yaml")

    return load_text


def test_every_key_is_read(load):
    scenario = load(ROOM)
    assert scenario.robot.vertices.tolist() == [[0, 0], [1, 0], [0, 1]]
    assert (scenario.start, scenario.goal) == ((1, 1, 0.001), (8, 8, -4))
    assert scenario.workspace.tolist() == [[0, 0], [10, 0], [10, 10], [0, 10]]
    assert [ring.tolist() for ring in scenario.obstacles] == [[[4, 4], [6, 4], [5, 6]]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.001", "1e-3"),
        ("0.001", "'0.001'"),
        ("[10, 10]", "[010, +10.]"),
        ("-4", "\N{MINUS SIGN}4"),
        ("  - ", "\t-\t"),
        ("  - ", "\N{NO-BREAK SPACE} - "),
        ("  - [[4, 4], [6, 4], [5, 6]]", "  - - [4, 4]\n\t- [6, 4]\n    - [5, 6]"),
        ("{rectangle: [[0, 0], [10, 10]]}", "{<<: {rectangle: [[0, 0], [10, 10]]}}"),
        ("format: 1", '---\nformat: "1"'),
        ("[5, 6]]", "[5, 6], [4, 4]]\n---"),
        ("[[4, 4], [6, 4], [5, 6]]", "[[5, 6], [6, 4], [4, 4]]"),
        ("[[0, 0], [10, 10]]", "[[0, 10], [10, 0]]"),
        ("[[4, 4], [6, 4]", "[[&four 4, *four], [6, 4]"),
    ],
)
def test_other_spellings_mean_the_same(load, old, new):
    assert old in ROOM
    assert to_yaml(load(ROOM.replace(old, new))) == to_yaml(load(ROOM))


@pytest.mark.parametrize("ending", ["", "obstacles:", "obstacles: []", "obstacles: null"])
def test_obstacles_are_optional(load, ending):
    assert load(ROOM.partition("obstacles")[0] + ending).obstacles == ()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("obstacles", "obstacels", "line 6: unknown key 'obstacels': did you mean 'obstacles'"),
        ("format", "Format", "did you mean 'format'"),
        ("rectangle", "rect", "did you mean 'rectangle'"),
        ("goal", "colour", "expected format, robot"),
        ("goal", "start", "line 4: start is given twice"),
        ("format: 1", "format: 2\ndoors: []", "format 2 is newer"),
        ("format: 1", "format: 0", "no format 0"),
        ("format: 1", "", "add the line 'format: 1'"),
        ("0.001", ".nan", "line 3: start: '.nan' is not a finite number"),
        ("0.001", "'0,001'", "write decimals with a point"),
        ("0.001", "0,001", r"line 3: start must be \[x, y, theta\]"),
        ("[6, 4]", "[6]", r"line 7: a vertex of obstacle 1 must be \[x, y\]"),
        ("[6, 4]", "[6, [4]]", "expected a number"),
        ("[[0, 0], [10, 10]]", "[10, 10]", "two opposite corners"),
        ("[10, 10]", "[10, 0]", "the workspace has no area"),
        ("{rectangle: [[0, 0], [10, 10]]}", "10", "the workspace must be a list of"),
        ("  - [[4, 4], [6, 4], [5, 6]]", "  rectangle: []", "the obstacles must be a list"),
        ("[8, 8, -4]", "[8, 8, -4", "not valid YAML: .* at line 4"),
        ("[8, 8, -4]", "\a", "not valid YAML"),
        ("goal", "---\ngoal", "second YAML document"),
        pytest.param("[8, 8, -4]", "[" * 99 + "]" * 99, "nested", id="deep"),
        pytest.param(ROOM, "a note", "not a scenario", id="prose"),
    ],
)
def test_a_mistake_is_named_with_its_file(load, old, new, message):
    with pytest.raises(BadInput, match=rf"room\.yaml: .*{message}"):
        load(ROOM.replace(old, new))


@pytest.mark.parametrize("obstacles", [(), [[(4, 4), (6 + 1 / 3, 4), (5, 1e-17)]]])
def test_what_is_written_loads_to_the_same_numbers(load, obstacles):
    written = dataclasses.replace(load(ROOM), obstacles=obstacles, goal=(8, 25 / 3, 1e-7))
    read = load(to_yaml(written))
    assert (read.start, read.goal) == (written.start, written.goal)
    assert read.robot.vertices.tolist() == written.robot.vertices.tolist()
    assert read.free_space.equals_exact(written.free_space, 0)
