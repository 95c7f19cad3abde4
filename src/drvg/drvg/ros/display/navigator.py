"""What a node that takes goals has to show.

The robot is drawn here too, and not by the executor, whose next twist would have to wait.
"""

from contextlib import suppress
from functools import partial

from geometry_msgs.msg import Point32, Polygon, PolygonStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.ros.display import pictures
from drvg.ros.display.pen import Pen
from drvg.ros.display.topic import Display
from drvg.ros.display.trail import Trail
from drvg.ros.navigation.navigator import Navigator
from drvg.ros.runtime import convert
from drvg_msgs.msg import VisibleRegion

PERIOD = 0.1
"""Seconds between two poses of the trail, and wall seconds between two drawings."""


class DisplayedNavigator(Navigator):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._pen, self._base_frame = Pen(self._frame, self._robot.radius), self.base_frame()
        self._trail = Trail(self._robot.radius)
        self._viewed = VisibleRegion()
        self._displays: list[Display] = []
        self._footprint_display = self._add_display(PolygonStamped, "published_footprint")
        self._trail_display = self._add_display(Path, "display/trail")
        self._goals_display = self._add_display(MarkerArray, "display/goals")
        self._view_display = self._add_display(MarkerArray, "display/view")
        self._show_goals(None, None)
        # The trail must keep up with a fast clock, and drawing must go on while that is paused.
        self.create_timer(PERIOD, self._follow_robot)
        self.every(PERIOD, self._refresh)

    def _add_display(self, message_type: type, topic: str) -> Display:
        self._displays.append(Display(self, message_type, topic))
        return self._displays[-1]

    def _navigate(self) -> None:
        self._show_goals(self._journey.goal, None)
        try:
            super()._navigate()
        finally:
            self._show_goals(self._journey.goal, None)

    def _drive(self, route: Route, planner: Planner) -> Route:
        self._show_route(route)
        return super()._drive(route, planner)

    def _extended(self, route: Route, planner: Planner, region: VisibleRegion) -> Route:
        if (longer := super()._extended(route, planner, region)) is not route:
            self._show_route(longer)
        return longer

    def _show_route(self, route: Route) -> None:
        self._show_goals(self._journey.goal, None if route.reaches_goal else route.end)

    def _show_goals(self, goal: Pose | None, sensing_goal: Pose | None) -> None:
        self._goals_display.show(lambda: pictures.goals(self._pen, self._robot, goal, sensing_goal))
        self._goals_display.refresh()  # at once, to stay in step with the plan

    def _follow_robot(self) -> None:
        if (link := self._frames.newest(self._frame, self._base_frame)) is None:
            return
        stamp = convert.from_time(link.header.stamp)
        self._footprint_display.show(partial(self._draw_footprint, link.header))
        with suppress(BadInput):  # a pose that is none is for the executor to act on
            if self._trail.add(convert.from_transform(link), stamp / convert.SECOND):
                self._trail_display.show(self._draw_trail)

    def _refresh(self) -> None:
        if (region := self._scans.newest) and region.points != self._viewed.points:
            self._viewed = region
            self._view_display.show(self._draw_view)
        for display in self._displays:
            display.refresh()

    def _draw_footprint(self, pose_header: Header) -> PolygonStamped:
        """In the robot's frame, because a polygon's numbers are too coarse for a large map."""
        corners = [Point32(x=x, y=y) for x, y in self._robot.vertices.tolist()]
        header = Header(frame_id=self._base_frame, stamp=pose_header.stamp)
        return PolygonStamped(header=header, polygon=Polygon(points=corners))

    def _draw_trail(self) -> Path:
        return convert.to_path(self._trail.path(), convert.to_header(self._frame, 0))

    def _draw_view(self) -> MarkerArray:
        return pictures.view(self._pen, convert.from_visible_region(self._viewed, self._frame))
