"""Shows the goal, the plan, the robot and its view, for a node that takes goals.

The robot is drawn here and not by the executor, whose next twist would have to wait.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np
from geometry_msgs.msg import Point32, Polygon, PolygonStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.roadmap.protocol import Route
from drvg.ros.display import pictures
from drvg.ros.display.pen import Pen
from drvg.ros.display.topic import Display
from drvg.ros.display.trail import Trail
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import DrvgNode
from drvg.sensing.scan import Scan

PERIOD = 0.1
"""The wall seconds between two drawings."""


class NavigationDisplay:
    def __init__(self, node: DrvgNode, robot: Footprint, frames: Frames) -> None:
        self._node, self._robot, self._frames = node, robot, frames
        self._frame, self._base_frame = node.global_frame(), node.base_frame()
        self.pen = Pen(self._frame, robot.radius)
        self._trail = Trail(robot.radius)
        self._goal: Pose | None = None
        self._viewed = np.empty((0, 2))
        self._plan = node.create_publisher(Path, "plan", qos.LATCHED)
        self._displays: list[Display] = []
        self._footprint_display = self.add(PolygonStamped, "published_footprint")
        self._trail_display = self.add(Path, "display/trail")
        self._goals_display = self.add(MarkerArray, "display/goals")
        self._view_display = self.add(MarkerArray, "display/view")
        self._show_goals(None)
        node.every(PERIOD, self._refresh)  # drawing must go on while the clock is paused

    def add(self, message_type: type, topic: str) -> Display:
        """Return a new topic that is refreshed with the others."""
        self._displays.append(Display(self._node, message_type, topic))
        return self._displays[-1]

    @contextmanager
    def pursuit(self, goal: Pose) -> Iterator[None]:
        """Show a goal from now on, and its sensing goals until the block ends."""
        self._goal = goal
        self._show_goals(None)
        try:
            yield
        finally:
            self._show_goals(None)

    def show_route(self, route: Route) -> None:
        self._show_goals(None if route.reaches_goal else route.end)
        header = convert.to_header(self._frame, self._node.now())
        self._plan.publish(convert.to_path(route.path, header))

    def show_scan(self, scan: Scan) -> None:
        self._follow_robot()  # with each scan too, because the trail must keep up with a fast clock
        if not np.array_equal(scan.points, self._viewed):
            self._viewed = scan.points
            self._view_display.show(partial(pictures.view, self.pen, scan))

    def _show_goals(self, sensing_goal: Pose | None) -> None:
        draw = partial(pictures.goals, self.pen, self._robot, self._goal, sensing_goal)
        self._goals_display.show(draw)
        self._goals_display.refresh()  # at once, to stay in step with the plan

    def _follow_robot(self) -> None:
        if (link := self._frames.newest(self._frame, self._base_frame)) is None:
            return
        stamp = convert.from_time(link.header.stamp)
        self._footprint_display.show(partial(self._draw_footprint, link.header))
        with suppress(BadInput):  # the executor stops the robot for a pose that is not finite
            if self._trail.add(convert.from_transform(link), stamp / convert.SECOND):
                self._trail_display.show(self._draw_trail)

    def _refresh(self) -> None:
        self._follow_robot()
        for display in self._displays:
            display.refresh()

    def _draw_footprint(self, pose_header: Header) -> PolygonStamped:
        """Use the robot's frame, because a polygon's numbers are too coarse for a large map."""
        corners = [Point32(x=x, y=y) for x, y in self._robot.vertices.tolist()]
        header = Header(frame_id=self._base_frame, stamp=pose_header.stamp)
        return PolygonStamped(header=header, polygon=Polygon(points=corners))

    def _draw_trail(self) -> Path:
        return convert.to_path(self._trail.path(), convert.to_header(self._frame, 0))
