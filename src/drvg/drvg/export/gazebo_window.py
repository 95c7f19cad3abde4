"""Gazebo's window, opened on the whole map.

Left to itself it looks at the origin from 6 m up, and a world can move the camera only by listing
every part of the window.
"""

import math
from xml.etree.ElementTree import Element

from drvg.export.scene import Scene
from drvg.export.sdf import Value, element, nested

VIEW = "MinimalScene"
PITCH = 1.1
"""Radians below the horizon: steep enough to see the robot behind a wall."""
UNSEEN = (
    "GzSceneManager",
    "InteractiveViewControl",
    "CameraTracking",
    "EntityContextMenuPlugin",
    "SelectEntities",
    "Spawn",
)
"""They draw the world and answer the mouse."""


def window(scene: Scene) -> Element:
    """With a pause button, the clock, and the tools to put a box in the robot's way."""
    (x, y), distance = scene.centre, 0.8 * math.hypot(*scene.size)
    eye = (x, y - distance * math.cos(PITCH), distance * math.sin(PITCH))
    title = Element("title")  # which is what anchors refer to
    title.text = VIEW
    view = _plugin(
        VIEW,
        _card(title, state="docked"),
        nested("camera_clip", near=distance / 500, far=distance * 50),
        engine="ogre2",
        scene="scene",
        camera_pose=(*eye, 0, PITCH, math.pi / 2),
    )
    return nested(
        "gui",
        view,
        *(_plugin(name, _card(width=5, height=5)) for name in UNSEEN),
        _plugin("Shapes", _card(x=0, y=0, width=300, height=50)),
        _plugin("TransformControl", _card(x=300, y=0, width=250, height=50)),
        _plugin(
            "WorldControl",
            _card(_at_bottom("left"), height=72, z=1),
            play_pause="true",
            step="true",
            use_event="true",
        ),
        _plugin(
            "WorldStats",
            _card(_at_bottom("right"), width=290, height=110, z=1),
            sim_time="true",
            real_time_factor="true",
        ),
    )


def _plugin(name: str, /, *children: Element, **settings: Value) -> Element:
    plugin = element("plugin", name, *children, **settings)
    plugin.set("filename", name)
    return plugin


def _card(*children: Element, state: str = "floating", **pixels: int) -> Element:
    """Where a plugin is shown."""
    card = nested("gz-gui", *children)
    properties = [("state", "string", state), ("showTitleBar", "bool", "false")]
    if "x" in pixels:  # a toolbar, whose icons are white
        properties.append(("cardBackground", "string", "#666666"))
    properties += [(key, "double", str(value)) for key, value in pixels.items()]
    for key, kind, value in properties:
        card.append(Element("property", key=key, type=kind))
        card[-1].text = value
    return card


def _at_bottom(side: str) -> Element:
    anchors = Element("anchors", target=VIEW)
    anchors.extend(Element("line", own=edge, target=edge) for edge in (side, "bottom"))
    return anchors
