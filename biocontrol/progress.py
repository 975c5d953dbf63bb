"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called often with the fraction done and what is going on. It stops the work by raising `Stopped`."""

Enough = Callable[[], bool]
"""Asked often by a search that already holds a plan. On True it returns the best so far."""


def silent(fraction: float, message: str) -> None:
    """Report nothing."""


def part(progress: Progress, start: float, end: float, label: str = "") -> Progress:
    """Map a stage's own 0..1 onto `start`..`end` of the whole, under `label` if one is given."""
    return lambda fraction, message: progress(start + (end - start) * min(fraction, 1.0), label or message)


def share(progress: Progress, index: int, count: int, label: str = "") -> Progress:
    """The progress of stage `index` of `count` equal stages."""
    return part(progress, index / count, (index + 1) / count, label)


def never() -> bool:
    """The `Enough` of a search that runs to its end."""
    return False
