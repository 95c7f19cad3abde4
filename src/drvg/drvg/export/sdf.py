"""The pieces that an SDF file is made of."""

from xml.etree.ElementTree import Element

from drvg.export.scene import spell

Value = str | float | tuple[float, ...]
ROLLING, BUMPING = 1, 2
"""Collision masks: wheels meet only the floor, and the body only the walls.

So the robot collides exactly as its footprint does, wherever its wheels have to be.
"""


def element(tag: str, name: str = "", /, *children: Element, **leaves: Value) -> Element:
    """An element, with a name if one is given, and a child that holds only text for each leaf."""
    parent = Element(tag, {"name": name} if name else {})
    for leaf, value in leaves.items():
        child = Element(leaf)
        numbers = value if isinstance(value, tuple) else (value,)
        child.text = value if isinstance(value, str) else spell(*map(float, numbers))
        parent.append(child)
    parent.extend(children)
    return parent


def nested(path: str, /, *children: Element, **leaves: Value) -> Element:
    """Unnamed elements one inside the other, as in "surface/contact". The last has the content."""
    outer, _, inner = path.partition("/")
    if inner:
        return element(outer, "", nested(inner, *children, **leaves))
    return element(outer, "", *children, **leaves)


def system(name: str, /, **settings: Value) -> Element:
    """One of Gazebo's own plugins, by a name such as "diff-drive"."""
    plugin = element("plugin", f"gz::sim::systems::{name.title().replace('-', '')}", **settings)
    plugin.set("filename", f"gz-sim-{name}-system")
    return plugin


def visual(name: str, shape: Element, colour: tuple[float, ...], **leaves: Value) -> Element:
    material = nested("material", ambient=(*colour, 1), diffuse=(*colour, 1))
    return element("visual", f"{name}_visual", nested("geometry", shape), material, **leaves)


def collision(name: str, shape: Element, mask: int, friction: float, **leaves: Value) -> Element:
    surface = nested(
        "surface",
        nested("contact", collide_bitmask=mask),
        nested("friction/ode", mu=friction, mu2=friction),
    )
    return element("collision", f"{name}_collision", nested("geometry", shape), surface, **leaves)
