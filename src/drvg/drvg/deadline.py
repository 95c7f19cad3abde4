"""The planning budget, and the checkpoints at which a long search can be ended."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from drvg.errors import DrvgError

_watchers: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("watchers", default=())


class OutOfTime(DrvgError):
    """The planning budget has run out."""


class Deadline:
    """A budget of wall seconds that is spent only during planning steps.

    Attributes:
        step_times: The seconds that each finished step took.
    """

    def __init__(self, budget: float, clock: Callable[[], float] = time.perf_counter) -> None:
        self._budget, self._clock = budget, clock
        self._spent = 0.0
        self._step_began: float | None = None
        self.step_times: list[float] = []

    @contextmanager
    def step(self) -> Iterator[None]:
        """Time one step. Its checkpoints raise `OutOfTime` once the budget is spent."""
        self._step_began = self._clock()
        try:
            with watched_by(self.check):
                yield
        finally:
            self.step_times.append(self._clock() - self._step_began)
            self._spent += self.step_times[-1]
            self._step_began = None

    def renew(self) -> None:
        """Start the budget again, because the robot is getting somewhere."""
        self._spent = 0.0

    def refund(self, seconds: float) -> None:
        """Leave out of the current step some seconds that were not spent on planning."""
        assert self._step_began is not None
        self._step_began += seconds

    def has_passed(self) -> bool:
        current = 0.0 if self._step_began is None else self._clock() - self._step_began
        return self._spent + current > self._budget

    def check(self) -> None:
        """Raise `OutOfTime` if the budget is spent."""
        if self.has_passed():
            raise self.error()

    def error(self) -> OutOfTime:
        return OutOfTime(f"the planning budget of {self._budget:g} s ran out")


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """Call the watcher at each checkpoint within the block. It may raise to end the search."""
    token = _watchers.set((watcher, *_watchers.get()))
    try:
        yield
    finally:
        _watchers.reset(token)


def checkpoint() -> None:
    """Let the caller of a long search end it. A search calls this where its state is whole."""
    for watcher in _watchers.get():
        watcher()
