"""Write and read rosbag2's bags without ROS, and put what they hold to a planner."""

from collections.abc import Callable
from importlib.util import find_spec

from drvg.errors import BadInput

if find_spec("rosbags") is None:
    raise BadInput(
        "bags need rosbags, which is not installed. In drvg's source folder, run "
        "`pip install '.[bags]'`; or anywhere, `pip install 'rosbags>=0.11.9,<0.12'`"
    )

Warn = Callable[[str], None]
