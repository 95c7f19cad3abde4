"""The nodes still have every topic, service, action and parameter that a release gave them."""

import pytest

pytest.importorskip("rosbags", reason="drvg[bags] is not installed")
pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")

from released.surface import breaks
from released.test_surface import RELEASES
from ros.harness import PATIENCE, probed
from ros.node_surface import STACKS, graph_of, parameters_of

from drvg.planners.factory import load_for_live_scans
from drvg.settings import Settings


@pytest.mark.parametrize("stack", STACKS)
def test_nothing_that_was_released_is_missing_or_changed(stack, tmp_path):
    load_for_live_scans(Settings(planner="astar" if stack == "baseline" else "drvg"))
    with probed(STACKS[stack](tmp_path)) as probe:
        is_overdue = probe.countdown(PATIENCE / 2)
        for release in RELEASES:
            for node, released in release["nodes"][stack].items():
                while breaks(released["graph"], graph_of(probe, node)) and not is_overdue():
                    probe.wait_for_beat()
                present = {"graph": graph_of(probe, node), "parameters": parameters_of(probe, node)}
                assert breaks(released, present, node) == []
