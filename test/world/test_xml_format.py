import pytest

from drvg.errors import BadInput
from drvg.world.load import load_scenario


def vertices(*points):
    return "".join(f'<Vertex x="{x}" y="{y}"/>' for x, y in points)


BODY = vertices((10, 0), (11, 0), (12, 0), (11, 2))
POST = vertices((4, 4), (6, 4), (6, 6), (4, 6))
ROOM = f"""<?xml version="1.0" encoding="UTF-8"?>
<root>
  <environment>
    <robot><Polygon>{BODY}</Polygon></robot>
    <boundary><Polygon>{vertices((-9, -9), (9, -9), (9, 9), (-9, 9))}</Polygon></boundary>
    <useBoundary>1</useBoundary>
    <mapSize>30</mapSize>
    <obstacles><Polygon isObs="0">{POST}</Polygon></obstacles>
    <notes author="me"/>
  </environment>
  <plannerSettings>
    <start><Vertex x="-5" y="1e-3" thetaLb="1" thetaUb="2"/></start>
    <goal><Vertex x="5" y="-5" theta="7"/></goal>
  </plannerSettings>
</root>"""


@pytest.fixture
def load(tmp_path):
    def load_changed(old="", new="", encoding="utf-8"):
        assert old in ROOM
        (tmp_path / "room.xml").write_text(ROOM.replace(old, new), encoding=encoding)
        return load_scenario(tmp_path / "room.xml")

    return load_changed


def test_headings_default_to_zero_and_are_not_normalised(load):
    assert (load().start, load().goal) == ((-5, 0.001, 0), (5, -5, 7))


def test_the_robot_turns_about_the_mean_of_its_listed_vertices(load):
    assert load().robot.vertices.tolist() == [[-1, -0.5], [0, -0.5], [1, -0.5], [0, 1.5]]


def test_a_repeated_closing_vertex_does_not_shift_that_mean(load):
    assert str(load(BODY, BODY + vertices((10, 0))).robot) == str(load().robot)


def test_a_rotation_centre_replaces_the_mean(load):
    robot = load(BODY, BODY + '<RotationCenter x="10" y="0"/>').robot
    assert robot.vertices.tolist() == [[0, 0], [1, 0], [2, 0], [1, 2]]


@pytest.mark.parametrize(
    ("old", "new", "side"),
    [
        (">1</useBoundary>", "> true </useBoundary>", 18),
        (">1</useBoundary>", ">0</useBoundary>", 30),
        ("<useBoundary>1</useBoundary>", "", 30),
        ("<useBoundary>1</useBoundary>\n    <mapSize>30</mapSize>", "", 100),
        ("<root>", '<root xmlns="urn:example">', 18),
    ],
)
def test_the_workspace_is_the_boundary_or_a_square(load, old, new, side):
    free = load(old, new).free_space
    assert free.bounds == (-side / 2, -side / 2, side / 2, side / 2)
    assert free.area == side**2 - 4


def test_vertices_are_sorted_only_on_request(load):
    crossed = vertices((4, 4), (6, 6), (6, 4), (4, 6))
    with pytest.raises(BadInput, match="obstacle 1 crosses"):
        load(POST, crossed)
    sorted_post = load(f'isObs="0">{POST}', f'sortVertices="true">{crossed}')
    assert sorted_post.free_space.equals(load().free_space)


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1"])
def test_a_declared_encoding_is_no_obstacle(load, encoding):
    assert load('UTF-8"?>', f'{encoding}"?><!-- é -->', encoding).goal == (5, -5, 7)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</root>", "", "not valid XML: .*line 15"),
        ("environment", "world", "<root> has no <environment>"),
        ("plannerSettings", "query", "the start is missing"),
        ("obstacles", "Obstacles", "did you mean 'obstacles'"),
        ('<Vertex x="6" y="6"', '<Vertx x="6" y="6"', "did you mean 'Vertex'"),
        ("</obstacles>", "<polygon/></obstacles>", "did you mean 'Polygon'"),
        ("</obstacles>", f"<wall>{POST}</wall></obstacles>", "must be in environment/obstacles"),
        ("</root>", f"<obstacles>{POST}</obstacles></root>", "must be in environment/obstacles"),
        ("useBoundary", "useBoundry", "did you mean 'useBoundary'"),
        ('theta="7"', 'Theta="7"', "did you mean 'theta'"),
        ('theta="7"', 'theta="nan"', "theta of the goal: 'nan' is not a finite number"),
        ('x="6" y="6"', 'x="6"', "vertex 3 of obstacle 1 has no attribute 'y'"),
        (POST, "", "obstacle 1 needs at least 3"),
        (">1</useBoundary>", ">maybe</useBoundary>", "must be 0, 1, false or true"),
        ("1</useBoundary>\n    <mapSize>", "0</useBoundary><mapSize>-", "must be above 0"),
        ("</goal>", "</goal><goal/>", "more than one <goal>"),
    ],
)
def test_a_mistake_is_named_with_its_file(load, old, new, message):
    with pytest.raises(BadInput, match=rf"room\.xml: .*{message}"):
        load(old, new)
