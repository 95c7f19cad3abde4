"""A world for Stage 4."""

import math
from collections.abc import Sequence

from drvg.arrays import Floats
from drvg.export.scene import BEAMS, FIELD_OF_VIEW, HEADER, Scene, centre_and_size, spell

WORLD = "stage.world"
STEP = 50
"""Each model updates at every step of this many ms, or stage_ros2 would restamp old ranges."""
WINDOW = 800
"""The window is this many pixels square."""
TOP_SPEED = 10.0
"""Speeds are bounded at this many radii or radians a second. Stage's own bounds are too low."""


def stage_files(scene: Scene) -> dict[str, bytes]:
    """Return the content of each file, by its name."""
    # Stage centres a model's blocks and scales them to its size, so each model states their box.
    middle, size = centre_and_size(scene.robot.vertices)
    x, y, heading = scene.start
    eye_x, eye_y, eye_z = scene.lidar
    speed, turn = TOP_SPEED * scene.robot.radius, math.degrees(TOP_SPEED)
    # A car gets "diff" too: Stage's "car" would take a twist's turn rate for a steering angle.
    drive = "omni" if scene.model.moves_sideways else "diff"
    world = f"""\
# {HEADER}
resolution {spell(scene.grain)}
interval_sim {STEP}
speedup {spell(scene.real_time_factor)}
confirm_on_quit 0

window(
  size [{WINDOW} {WINDOW}]
  center [{spell(*scene.centre)}]
  scale {spell(0.9 * WINDOW / scene.size.max())}
)

position(
  name "robot"
  pose [{spell(x, y, 0, math.degrees(heading))}]
  origin [{spell(*middle, 0, 0)}]
  size [{spell(*size, scene.body_height)}]
  color_rgba [0.15 0.4 0.8 1]
  drive "{drive}"
  velocity_bounds [{spell(-speed, speed, -speed, speed, 0, 0, -turn, turn)}]
  localization "gps"
  localization_origin [0 0 0 0]
  update_interval {STEP}
  ranger(
    pose [{spell(eye_x, eye_y, eye_z - scene.body_height, 0)}]
    update_interval {STEP}
    sensor(
      size [0 0 0]
      range [{spell(scene.range_min, scene.range_max)}]
      fov {spell(math.degrees(FIELD_OF_VIEW))}
      samples {BEAMS}
    )
  )
{_blocks([scene.robot.vertices], scene.body_height)})

model(
  name "walls"
  pose [{spell(*scene.centre, 0, 0)}]
  size [{spell(*scene.size, scene.wall_height)}]
  color_rgba [0.4 0.4 0.4 1]
  gui_move 0
{_blocks(scene.walls, scene.wall_height)})
"""
    return {WORLD: world.encode()}


def _blocks(rings: Sequence[Floats], height: float) -> str:
    lines = []
    for ring in rings:
        lines += ["  block(", f"    points {len(ring)}"]
        lines += [f"    point[{i}] [{spell(*point)}]" for i, point in enumerate(ring)]
        lines += [f"    z [0 {spell(height)}]", "  )"]
    return "\n".join([*lines, ""])
