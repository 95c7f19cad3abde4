"""Which of a bag's topics to replay, and for what robot."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drvg.errors import BadInput
from drvg.evaluation.bags.bag import Bag
from drvg.evaluation.bags.sources import IMAGES, LASER, REGION, STEP, Lasers, Regions, Source
from drvg.geometry.footprint import Footprint
from drvg.messages.step import Setup
from drvg.settings import Settings

SIDE = 0.3
"""A square with sides of this many metres stands in for an unknown robot."""


def choose_source(
    bag: Bag,
    topic: str | None = None,
    robot: Footprint | None = None,
    settings: Mapping[str, Any] = {},
    config: Path | None = None,
) -> Source:
    """Return the bag's scans. Given values win over the bag's, and `config` is a microMVP's file.

    Raises:
        BadInput: The bag has no scans, several topics of them, or no poses for them.
    """
    topic = _scan_topic(bag, topic, [IMAGES] if config else [(STEP,), (REGION,), (LASER,), IMAGES])
    kind = bag.topics[topic]
    if kind in IMAGES and config is None:
        raise BadInput(f"the images on {topic} need the config file of their microMVP table")
    steps = topic if kind == STEP else bag.beside(topic, "planning_step", STEP)
    if steps:
        setup = Setup.parse(next(bag.read(steps)).message.parameters)
    elif config:
        from drvg.micromvp.config import load_platform

        car = load_platform(config).car.footprint
        setup = Setup(car, Settings(drive="differential"), "base_link")
    else:
        if robot is None:
            bag.warn(f"the bag has no footprint, and none is given: taking a square of {SIDE} m")
        square = [(x * SIDE / 2, y * SIDE / 2) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
        setup = Setup(Footprint(square), Settings(), "base_link")
    setup = Setup(robot or setup.robot, setup.settings.overridden(settings), setup.base_frame)
    if config:
        from drvg.evaluation.bags.images import Images

        return Images(bag, topic, setup, config)
    return (Lasers if kind == LASER else Regions)(bag, topic, setup)


def _scan_topic(bag: Bag, given: str | None, preferences: list[tuple[str, ...]]) -> str:
    for kinds in preferences:
        topics = bag.of_type(*kinds)
        if given is not None:
            topics = [topic for topic in topics if topic.lstrip("/") == given.lstrip("/")]
        if len(topics) > 1:
            raise bag.lacks(f"single topic of scans: choose {' or '.join(topics)} as the topic")
        if topics:
            return topics[0]
    names = [kind.rpartition("/")[2] for kinds in preferences for kind in kinds]
    raise bag.lacks(f"topic {given or 'of scans,'} of type {', '.join(names[:-1])} or {names[-1]}")
