"""The node that stands in for the hardware: a camera, an access point, and a car on a table.

The car obeys only the bytes on the serial line. But the table owns the clock, and holds it until
the other nodes have dealt with each image, so a busy machine slows a run and does not spoil it.
"""

import time
from collections import deque
from functools import lru_cache
from pathlib import Path

import cv2
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, CompressedImage
from std_srvs.srv import SetBool

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.micromvp.markers import Image
from drvg.micromvp.virtual.car import VirtualCar
from drvg.micromvp.virtual.firmware import AccessPoint
from drvg.micromvp.virtual.layout import FPS, Layout
from drvg.micromvp.virtual.render import Renderer
from drvg.ros.micromvp import messages
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import DrvgNode, run_node
from drvg.ros.simulation.initial_pose import InitialPose
from drvg.world.load import load_scenario

STEP = convert.SECOND // FPS
ANSWER_TIMEOUT = 2.0
"""Wall seconds after which a node that does not answer is no longer waited for."""
HOLD = convert.SECOND
"""How long a car that has been put elsewhere is held there, while its wheels come to a stop."""
FAULTS = ("freeze_camera", "cover_marker", "unplug")


class VirtualTable(DrvgNode):
    def __init__(self) -> None:
        super().__init__("virtual_table")
        cv2.setNumThreads(1)
        source, robot = self.parameter("scenario", "tabletop-1"), self.given_footprint()
        start: list[float] | None = self.parameter("start", []) or None
        scenario = load_scenario(source, robot=robot, start=start, goal=start)
        self._frame, self._base_frame = self.global_frame(), self.base_frame()
        self._factor = self.parameter("real_time_factor", 1.0)
        if not self._factor >= 0:
            raise BadInput(f"real_time_factor must be 0 or more, not {self._factor}")
        if not (port := self.parameter("port", "")):
            raise BadInput("set the parameter port to the path that the serial port is to have")
        self._layout = Layout(scenario)
        seed = self.parameter("seed", 0) % 2**64
        self._renderer = Renderer(self._layout.view, self._layout.blocks, seed=seed)
        self._draw = lru_cache(maxsize=1)(self._draw_car)  # a car at rest is drawn only once
        self._car = VirtualCar(scenario)
        latency = self.parameter("camera_latency", 0.0)
        if not 0 <= latency <= 1:
            raise BadInput(f"camera_latency must be from 0 to 1 s, not {latency}")
        self._pictures: deque[CompressedImage] = deque(maxlen=1 + round(latency * FPS))
        self._shown = 0
        """The stamp of the last image to be published."""
        self._faults: set[str] = set()
        self._stamp = self._ticks = self._held_until = 0
        self._owed: dict[str, int] = {}
        """For each topic that is expected to answer, the stamp of its last answer."""

        self._clock_out = self.create_publisher(Clock, "/clock", qos.LATEST)
        self._images = self.create_publisher(CompressedImage, "image/compressed", qos.LATEST)
        self._infos = self.create_publisher(CameraInfo, "camera_info", qos.LATEST)
        self._truth = self.create_publisher(Odometry, "ground_truth", qos.LOSSLESS)
        self._contact = self.create_publisher(PoseStamped, "contact", qos.LATCHED)
        self.create_subscription(Odometry, "odom", self._on_odom, qos.LATEST)
        self.create_subscription(self.cmd_vel_type(), "cmd_vel", self._on_cmd_vel, qos.LATEST)
        self.every(1 / FPS, self._tick)
        for fault in FAULTS:
            self._offer_fault(fault)
        self._initial_pose = InitialPose(self, self._car.base)
        self._access_point = AccessPoint(Path(port))

    def run(self) -> None:
        was_clear = True
        try:
            while True:
                began, ticks = time.monotonic(), self._ticks
                self._stamp += STEP
                self._publish()
                self._wait_for_answer("odom")
                if not self._wait_for_answer("cmd_vel"):
                    self.wait_until(lambda: self._ticks > ticks)  # noqa: B023
                elif self._factor:
                    time.sleep(max(0.0, began + 1 / FPS / self._factor - time.monotonic()))
                self._listen()
                is_clear = self._drive()
                if was_clear and not is_clear:
                    pose, header = self._car.base.pose, convert.to_header(self._frame, self._stamp)
                    self.get_logger().error(f"the car hit an obstacle at {pose}")
                    self._contact.publish(convert.to_pose_stamped(pose, header))
                was_clear = is_clear
        finally:
            self._access_point.unplug()

    def _drive(self) -> bool:
        """Move on by a step, and say whether the way was clear."""
        if self._initial_pose.place_robot():
            self._held_until = self._stamp + HOLD
        before = self._car.base.pose
        is_clear = self._car.drive(self._stamp / convert.SECOND, STEP / convert.SECOND)
        if self._stamp >= self._held_until:
            return is_clear
        self._car.base.put(before)
        self._car.twist = STOP
        return True

    def _publish(self) -> None:
        pose, header = self._car.base.pose, convert.to_header("camera", self._stamp)
        self._clock_out.publish(Clock(clock=header.stamp))
        if self._car.has_heard:
            on_map = convert.to_header(self._frame, self._stamp)
            self._truth.publish(
                convert.to_odometry(pose, self._car.twist, on_map, self._base_frame)
            )
        if self._faults & {"freeze_camera", "cover_marker"}:
            self._owed.clear()
        # The worst kind of freeze: the driver goes on stamping the last image.
        if "freeze_camera" in self._faults and self._pictures:
            picture = CompressedImage(header=header, format="jpeg", data=self._pictures[-1].data)
        else:
            image = self._renderer.add_noise(self._draw(pose, "cover_marker" in self._faults))
            picture = messages.to_compressed_image(image, header)
        self._pictures.append(picture)
        self._shown = convert.from_time(self._pictures[0].header.stamp)
        self._images.publish(self._pictures[0])
        if self._infos.get_subscription_count():
            self._infos.publish(messages.to_camera_info(self._layout.view.lens, header))

    def _draw_car(self, pose: Pose, is_covered: bool) -> Image:
        return self._renderer.draw([self._layout.car(pose, covered=is_covered)])

    def _wait_for_answer(self, topic: str) -> bool:
        """Whether a topic that has been answering answers this image too."""
        is_overdue = self.countdown(ANSWER_TIMEOUT)
        self.wait_until(lambda: self._owed.get(topic, self._shown) >= self._shown or is_overdue())
        if self._owed.get(topic, self._shown) < self._shown:
            self._owed.clear()
        return topic in self._owed

    def _listen(self) -> None:
        """A bridge that wrote in the last step will write in this one."""
        access_point, now = self._access_point, self._stamp / convert.SECOND
        if "unplug" in self._faults:
            access_point.unplug()
        else:
            access_point.plug_in()
        access_point.wait_for_bytes(ANSWER_TIMEOUT)
        self._car.hear(access_point.poll(now), now)

    def _on_odom(self, message: Odometry) -> None:
        self._owed["odom"] = convert.from_time(message.header.stamp)

    def _on_cmd_vel(self, message: object) -> None:
        twist, stamp = convert.from_cmd_vel(message)
        if twist == STOP or not stamp:
            self._owed.pop("cmd_vel", None)
        else:
            self._owed["cmd_vel"] = stamp

    def _offer_fault(self, fault: str) -> None:
        def switch(request: SetBool.Request, response: SetBool.Response) -> None:
            (self._faults.add if request.data else self._faults.discard)(fault)
            response.success, response.message = True, f"{self._stamp / convert.SECOND:.3f}"

        self.offer(SetBool, f"~/{fault}", switch)

    def _tick(self) -> None:
        self._ticks += 1


def main() -> None:
    run_node(VirtualTable)


if __name__ == "__main__":
    main()
