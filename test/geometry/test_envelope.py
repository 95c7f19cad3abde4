import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from oracle import bodies_along, largest_envelope, outline_shape, sees
from shapely import affinity
from worlds import RECTANGLE, any_robot, box, rngs, star_shaped_robot

from drvg.errors import BadInput
from drvg.geometry.envelope import body_outline, layer_envelope
from drvg.geometry.footprint import Footprint

layer_counts = st.sampled_from([3, 4, 7, 8, 18, 36, 90, 360])
robot_makers = st.sampled_from([star_shaped_robot, any_robot])


def shape_of_layer(envelope, layer):
    sheet, stored = divmod(layer, len(envelope.outlines))
    shape = outline_shape(envelope.outlines[stored])
    return affinity.rotate(shape, sheet * envelope.sheet_angle, (0, 0), use_radians=True)


def assert_contains_sweep(robot, layers, layer, margin):
    shape = shape_of_layer(layer_envelope(robot, layers, margin), layer).buffer(1e-8)
    first, last = (np.array([0, 0, math.tau * k / layers]) for k in (layer, layer + 1))
    bodies = bodies_along(robot, first, last, step=math.tau / layers / 40)
    assert shapely.covers(shape, shapely.buffer(bodies, margin)).all()


@given(rngs, robot_makers, layer_counts, st.sampled_from([0, 0.01, 0.3]))
def test_an_envelope_contains_the_sweep_of_its_layer(rng, make_robot, layers, margin):
    assert_contains_sweep(make_robot(rng), layers, rng.integers(layers), margin)


@given(rngs, robot_makers, layer_counts, st.sampled_from([0, 0.01, 0.3]))
def test_an_envelope_is_little_larger_than_the_hull_of_its_sweep(rng, make_robot, layers, margin):
    robot, layer = make_robot(rng), rng.integers(layers)
    shape = shape_of_layer(layer_envelope(robot, layers, margin), layer)
    assert largest_envelope(robot, layers, layer, margin).covers(shape)


@pytest.mark.parametrize("layer", range(8))
def test_a_needle_fits_its_envelope_at_eight_layers(layer):
    assert_contains_sweep(Footprint(box(-0.1, -1.5, 0.1, 1.5)), 8, layer, 0)


@given(rngs, layer_counts)
def test_a_star_shaped_robot_has_a_star_shaped_envelope(rng, layers):
    shape = shape_of_layer(layer_envelope(star_shaped_robot(rng), layers, 0), 0)
    assert sees(shape.buffer(1e-8), [(0, 0)], shapely.get_coordinates(shape)).all()


@given(rngs, robot_makers)
def test_envelopes_shrink_onto_the_robot_as_layers_are_added(rng, make_robot):
    robot = make_robot(rng)
    shape = shape_of_layer(layer_envelope(robot, 3600, 0), 0)
    assert shapely.Polygon(robot.vertices).buffer(0.004 * robot.radius).covers(shape)


@given(rngs, robot_makers, st.sampled_from([0.02, 0.1, 1.0]))
def test_the_margin_is_a_true_offset(rng, make_robot, margin):
    robot = make_robot(rng)
    body, padded = shapely.Polygon(robot.vertices), outline_shape(body_outline(robot, margin))
    assert padded.buffer(1e-8).covers(body.buffer(margin))
    assert body.buffer(margin + 0.006 * (robot.radius + margin), quad_segs=64).covers(padded)


@pytest.mark.parametrize(
    ("vertices", "layers", "sheets"),
    [
        (RECTANGLE.vertices, 36, 2),
        (RECTANGLE.vertices, 35, 1),
        (box(-1, -1, 1, 1), 36, 4),
        (box(-1, -1, 1, 1), 18, 2),
        (box(-1, -1, 1, 1.001), 36, 1),
    ],
)
def test_layers_are_shared_only_where_the_robot_repeats(vertices, layers, sheets):
    assert layer_envelope(Footprint(vertices), layers, 0).sheets == sheets


def test_a_robot_as_thin_as_the_tolerance_is_refused():
    with pytest.raises(BadInput, match="too thin"):
        Footprint([[-0.5, 0], [0.5, 0], [0, 2.5e-6]])


def test_an_absurd_margin_is_refused():
    with pytest.raises(BadInput, match="margin"):
        layer_envelope(RECTANGLE, 36, 1e300)
