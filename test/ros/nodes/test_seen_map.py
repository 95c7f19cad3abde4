import weakref

import numpy as np
from nav_msgs.msg import OccupancyGrid
from ros.harness import box, cell_at, probed

from drvg.geometry.pose import Pose
from drvg.ros.display.seen_map import MOST_UNDRAWN, SeenMap
from drvg.ros.runtime import convert, qos
from drvg.sensing.scan import Scan


def test_with_nobody_listening_it_lets_old_scans_go_but_forgets_none():
    with probed({}) as probe:
        seen, held, count = SeenMap(probe, 0.5), weakref.WeakSet(), 3 * MOST_UNDRAWN
        for x in range(count):
            points = np.array(box(x, 0, x + 1, 1), float)
            scan = Scan(Pose(x, 0, 0), points[:1], points, np.array([4]), np.zeros(4, bool))
            held.add(scan)
            seen.add(scan, convert.to_header("map", x))
        assert len(held) == MOST_UNDRAWN
        maps = probe.record(OccupancyGrid, "seen_map", qos.LATCHED)
        probe.wait_until(seen.is_due)
        while seen.is_due():
            seen.draw_one()
        probe.wait_until(lambda: maps)
        assert {cell_at(maps[0], x + 0.5, 0.5) for x in range(count)} == {0}
