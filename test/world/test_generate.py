import math

import pytest
import shapely

from drvg.errors import BadInput
from drvg.world import generate
from drvg.world.generate import generate_scenario
from drvg.world.yaml_format import to_yaml


def turning_circle_gets_through(scenario):
    room = scenario.free_space.buffer(-scenario.robot.radius)
    ends = shapely.MultiPoint([scenario.start[:2], scenario.goal[:2]])
    return any(part.contains(ends) for part in shapely.get_parts(room))


def test_the_seed_decides_the_map():
    first, again, other = (to_yaml(generate_scenario(seed)) for seed in (3, 3, 4))
    assert first == again != other


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        *((seed, {"obstacles": 80}) for seed in range(5)),
        (0, {"obstacles": 0}),
        (0, {"obstacles": 25, "obstacle_size": 12}),
        (0, {"obstacles": 500, "size": 95}),
        (
            0,
            {
                "obstacles": 40,
                "size": 0.03,
                "obstacle_size": 0.005,
                "robot": [(0, 0), (1e-3, 0), (0, 5e-4)],
            },
        ),
    ],
)
def test_every_obstacle_is_placed_and_a_route_exists(seed, options):
    scenario = generate_scenario(seed, **options)
    assert len(scenario.obstacles) == options["obstacles"]
    assert turning_circle_gets_through(scenario)


def test_the_default_map_is_like_the_papers():
    scenario = generate_scenario(0)
    polygons = [shapely.Polygon(ring) for ring in scenario.obstacles]
    square = shapely.box(-15, -15, 15, 15)
    assert shapely.Polygon(scenario.workspace).equals(square)
    assert scenario.start == pytest.approx((-12.3, 12.3, 0), abs=0.01)
    assert scenario.goal == pytest.approx((12.3, -12.3, 0), abs=0.01)
    assert 650 < scenario.free_space.area < 800
    assert sum(p.area < 0.99 * p.convex_hull.area for p in polygons) > 25
    assert not square.contains(shapely.union_all(polygons))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "seed"),
        ({"obstacles": -1}, "obstacles must be"),
        ({"size": 3}, "the size must be"),
        ({"size": math.nan}, "the size must be"),
        ({"obstacle_size": 0}, "obstacle size"),
    ],
)
def test_an_impossible_request_is_refused(options, message):
    with pytest.raises(BadInput, match=message):
        generate_scenario(**{"seed": 0} | options)


def test_the_generator_gives_up_sooner_than_close_the_route(monkeypatch):
    monkeypatch.setattr(generate, "_MAX_ROUNDS", 1)
    with pytest.raises(BadInput, match="of 50 obstacles found a place"):
        generate_scenario(0, obstacle_size=30)
