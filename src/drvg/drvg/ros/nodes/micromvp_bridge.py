"""The node that turns twists into serial frames, at a steady rate."""

from rclpy.clock import Clock, ClockType

from drvg.control.errors import Undrivable
from drvg.control.health import Health, Level
from drvg.errors import BadInput
from drvg.kinematics.twist import STOP
from drvg.micromvp.base.frames import EspNow, Radio, XBee
from drvg.micromvp.base.link import Link
from drvg.micromvp.base.wheels import CREEP_SPEED, DEAD_BAND, MAX_THRUST, Wheels
from drvg.ros.micromvp.platform_node import PlatformNode
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import run_node

PROTOCOLS = ("v4", "xbee")


class MicromvpBridge(PlatformNode):
    def __init__(self) -> None:
        super().__init__("micromvp_bridge")
        actuation = self.platform.actuation
        protocol = self.parameter("protocol", PROTOCOLS[0])
        if protocol not in PROTOCOLS:
            raise BadInput(f"unknown protocol {protocol!r}: choose from {', '.join(PROTOCOLS)}")
        is_v4 = protocol == "v4"
        self._radio: Radio = (
            EspNow(self.car_id, actuation.cars_per_level) if is_v4 else XBee(self.car_id)
        )
        port = self.parameter("port", "") or actuation.port
        self._link = Link(port, actuation.baudrate if is_v4 else XBee.BAUDRATE, reports=is_v4)
        self._wheels = Wheels(
            self.platform,
            self.parameter("dead_band", DEAD_BAND),
            self.parameter("creep_speed", CREEP_SPEED),
            self.parameter("max_thrust", MAX_THRUST),
        )
        self._timeout = self.seconds("cmd_vel_timeout", 0.2) * convert.SECOND
        self._twist, self._refusal = STOP, ""
        self._stamps: tuple[int, ...] = ()
        """When the last twist came, and its own stamp if it has one."""
        self.create_subscription(self.cmd_vel_type(), "cmd_vel", self._on_cmd_vel, qos.LATEST)
        # The system's clock can be set back, and frames must not pause for that.
        steady = (
            None
            if self.get_parameter("use_sim_time").value
            else Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._timer = self.create_timer(1 / actuation.rate, self._send, clock=steady)

    def run(self) -> None:
        try:
            super().run()
        finally:
            self._timer.cancel()
            self._link.close(self._radio.farewell())

    def _on_cmd_vel(self, message: object) -> None:
        (self._twist, stamp), self._refusal = convert.from_cmd_vel(message), ""
        self._stamps = (self.now(), stamp) if stamp else (self.now(),)

    def _send(self) -> None:
        now, link = self.now(), self._link
        try:
            # A stamp from the future is on another clock.
            if self._twist != STOP and any(abs(now - at) > self._timeout for at in self._stamps):
                raise Undrivable("the twist is older than cmd_vel_timeout")
            thrusts = self._wheels.thrusts(self._twist)
        except Undrivable as error:
            self._twist, self._refusal, thrusts = STOP, str(error), self._wheels.thrusts(STOP)
        link.send(self._radio.frame(thrusts), now / convert.SECOND)
        health = link.health(now / convert.SECOND)
        if self._refusal and health.level == Level.OK:
            health = Health(Level.WARN, f"holding the car still: {self._refusal}")
        self.report(health, link.port, link.counters)


def main() -> None:
    run_node(MicromvpBridge)


if __name__ == "__main__":
    main()
