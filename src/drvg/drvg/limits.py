"""The most that drvg accepts. Each lies well above real use: see docs/formats.md."""

from drvg.errors import BadInput

TEXT_BYTES = 8 * 2**20
RUN_LOG_BYTES = 128 * 2**20
NESTING = 20
VALUES = 500_000
"""In a YAML file, with its aliases written out; or the elements and attributes of an XML file."""
MAGNITUDE = 1e12
"""Of any number in a file, and of any coordinate."""
HEADING = 1e6
"""In radians. Far beyond it, rounding would swallow the turn through one layer."""
VERTICES = 250_000
"""Of the workspace and the obstacles. It leaves room for all that tracing an image can yield."""
ROBOT_VERTICES = 128
PIXELS = 8192 * 8192
CELL_CORNERS = 200_000
"""On the outline of a map's free cells, before it is straightened."""
LAYERS = 3600
TABLE_BYTES = 512 * 2**20
"""Of any one of a roadmap's tables."""
LATTICE_CELLS = 2**24
LATTICE_STATES = 2**29


def require_at_most(limit: int, count: float, what: str, advice: str = "") -> None:
    """Raise `BadInput` if there are too many of something, such as "vertices in the robot"."""
    if count > limit:
        raise BadInput(f"there are more than {limit:,} {what}{advice and ': '}{advice}")
