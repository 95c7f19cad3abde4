import pytest

from drvg.errors import BadInput
from drvg.world.bundled import bundled_scenarios
from drvg.world.load import load_scenario
from drvg.world.yaml_format import to_yaml

DOOR = "# Tür\n" + bundled_scenarios()["narrow-door"].read_text()


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_line_ends_change_nothing(tmp_path, encoding, newline):
    file = tmp_path / "door.yaml"
    file.write_bytes(DOOR.replace("\n", newline).encode(encoding))
    assert to_yaml(load_scenario(file)) == to_yaml(load_scenario("narrow-door"))


def test_a_file_hides_the_bundled_scenario_of_its_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rooms").write_text(DOOR, encoding="utf-8")
    (tmp_path / "u-robot").mkdir()
    assert len(load_scenario("rooms").obstacles) == 2
    assert load_scenario("./rooms").name == "./rooms"
    assert len(load_scenario("u-robot").robot.vertices) == 8


def test_overrides_come_before_the_checks(tmp_path):
    file = tmp_path / "door.yaml"
    file.write_text(DOOR.replace("[1.2, 1.1,", "[4, 1,").replace("goal:", "#"), encoding="utf-8")
    with pytest.raises(BadInput, match="the goal is missing"):
        load_scenario(file)
    with pytest.raises(BadInput, match="collides"):
        load_scenario(file, goal=(6, 1, 0))
    scenario = load_scenario(file, robot=[(0, 0), (1, 0), (0, 1)], start=(1, 1, 0), goal=(6, 1, 0))
    assert (scenario.robot.radius, scenario.start, scenario.goal) == (1, (1, 1, 0), (6, 1, 0))


def test_a_missing_file_lists_the_bundled_names():
    with pytest.raises(BadInput, match=r"^room: no such file.*narrow-door, rooms"):
        load_scenario("room")


def test_a_folder_is_no_scenario(tmp_path):
    with pytest.raises(BadInput, match="cannot be read"):
        load_scenario(tmp_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b" \n", "is empty"), (b"\x89PNG\r\n\x1a\n\0\0", "not a text file")],
)
def test_what_is_no_scenario_is_named_with_its_file(tmp_path, content, cause):
    (tmp_path / "map.yaml").write_bytes(content)
    with pytest.raises(BadInput, match=rf"map\.yaml: .*{cause}"):
        load_scenario(tmp_path / "map.yaml")
