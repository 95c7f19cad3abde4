import math
import os
import threading

import numpy as np
import pytest
from PIL import Image

from drvg import limits
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.world.bundled import bundled_scenarios
from drvg.world.load import load_scenario
from drvg.world.scenario import Scenario

DOOR = bundled_scenarios()["narrow-door"].read_text()
MAP = "{image: %s, resolution: 1, origin: [0, 0, 0], negate: 0, occupied_thresh: 1, free_thresh: 0}"
QUERY = {"robot": [(0, 0), (0.1, 0), (0, 0.1)], "start": (0.5, 0.5, 0), "goal": (0.5, 0.5, 0)}


def circle(count):
    return [(math.cos(a), math.sin(a)) for a in np.linspace(0, math.tau, count, endpoint=False)]


def chain_of_aliases(count, each):
    return "a0: &a0 [x]\n" + "".join(
        f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * each)}]\n" for n in range(1, count)
    )


OVER = {
    "size": (DOOR + "#" * limits.TEXT_BYTES, "larger than 8 MiB"),
    "nesting": ("a: " + "[" * 21 + "]" * 21, "nested more than 20"),
    "nesting by aliases": (chain_of_aliases(30, 1), "nested more than 20"),
    "aliases": (chain_of_aliases(10, 9), "more than 500,000 values"),
    "aliases of long text": (f"a: &a {'1' * 10**6}\nb: [{'*a,' * 99}]", "500,000 values"),
    "alias of itself": ("a: &a [*a]", "more than 500,000 values"),
    "magnitude": (DOOR.replace("6.8", "1e300"), r"'1e300' is beyond 1e\+12"),
    "heading": (DOOR.replace("-1.5708", "1e7"), "for the heading"),
    "XML nesting": ("<a>" * 10**5, "nested more than 20"),
    "XML elements": ("<a>" + '<b a="" b="" c="" d=""/>' * 10**5, "500,000 elements"),
    "XML entities": ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "has a DTD"),
    "XML entities elsewhere": ('<!DOCTYPE a SYSTEM "b.dtd"><a>&b;</a>', "has a DTD"),
    "an image without end": (MAP % "/dev/zero", "not an ordinary file"),
}


@pytest.mark.parametrize(("text", "cause"), OVER.values(), ids=OVER)
def test_a_file_over_a_limit_is_refused(tmp_path, text, cause):
    (tmp_path / "big").write_text(text)
    with pytest.raises(BadInput, match=f"big: .*{cause}"):
        load_scenario(tmp_path / "big", **(QUERY if "image" in text else {}))


def test_vertices_are_limited():
    assert len(Footprint(circle(limits.ROBOT_VERTICES)).vertices) == limits.ROBOT_VERTICES
    with pytest.raises(BadInput, match="vertices in the robot"):
        Footprint(circle(limits.ROBOT_VERTICES + 1))
    room = circle(limits.VERTICES - 2)
    with pytest.raises(BadInput, match="vertices in the map"):
        Scenario(workspace=room, obstacles=[circle(3)], **QUERY)


def test_an_image_is_refused_by_its_size_or_its_specks(tmp_path):
    (tmp_path / "map.yaml").write_text(MAP % "a.pgm")
    (tmp_path / "a.pgm").write_bytes(b"P5 8193 8192 255 ")
    with pytest.raises(BadInput, match="more than 67,108,864 pixels"):
        load_scenario(tmp_path / "map.yaml", **QUERY)
    Image.fromarray(np.random.default_rng(0).random((800, 800)) < 0.5).save(tmp_path / "a.pgm")
    with pytest.raises(BadInput, match="corners round the free cells"):
        load_scenario(tmp_path / "map.yaml", **QUERY)


def test_a_device_or_a_pipe_without_a_writer_is_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("/dev/zero", "not an ordinary file"), (tmp_path / "pipe", "is empty")):
        with pytest.raises(BadInput, match=cause):
            load_scenario(name)


def test_a_pipe_with_a_slow_writer_is_read():
    out, into = os.pipe()
    threading.Timer(0.05, lambda: (os.write(into, DOOR.encode()), os.close(into))).start()
    assert len(load_scenario(f"/dev/fd/{out}").obstacles) == 2
    os.close(out)


def test_a_message_holds_nothing_that_a_terminal_would_obey(tmp_path):
    (tmp_path / "map.yaml").write_text(MAP % r'"\e[2J.pgm"')
    with pytest.raises(BadInput, match=r"/\\x1b\[2J\.pgm: cannot be read"):
        load_scenario(tmp_path / "map.yaml", **QUERY)
