"""Telling how a solve or a batch is getting on: to a function, or as a line in a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """The state of a solve, or of a batch of `total` instances of which `done` are finished."""

    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    nodes: int = 0
    seconds: float = 0.0
    done: int = 0
    total: int = 1


Watcher: TypeAlias = "Callable[[Progress], object] | bool | None"

_WIDTH = 24
_QUIET_SECONDS = 1.0


@contextmanager
def watching(watcher: Watcher) -> Iterator[Callable[..., None] | None]:
    """Gives a function that takes the fields of a `Progress`.

    `True` shows a line on standard error. `None` does so after a second, in a terminal or a notebook.
    """
    is_seen = watcher is None and ("ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty()))
    started, shown = time.monotonic(), ""

    def tell(
        objective: float | None = None,
        bound: float | None = None,
        gap: float | None = None,
        nodes: int = 0,
        done: int = 0,
        total: int = 1,
    ) -> None:
        nonlocal shown
        progress = Progress(objective, bound, gap, nodes, time.monotonic() - started, done, total)
        if callable(watcher):
            watcher(progress)
        elif (watcher or progress.seconds > _QUIET_SECONDS) and (line := _line(progress)) != shown:
            print(f"\r{line:<{len(shown)}}", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        yield tell if watcher or is_seen else None
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)


def _line(it: Progress) -> str:
    if it.total == 1:
        objective, bound = ("-" if value is None else f"{value:.8g}" for value in (it.objective, it.bound))
        gap = "-" if it.gap is None else f"{it.gap:.2%}"
        return f"{it.seconds:4.0f}s  incumbent {objective}  bound {bound}  gap {gap}"
    left = f", {it.seconds * (it.total - it.done) / it.done:.0f}s left" if it.done else ""
    bar = "#" * (_WIDTH * it.done // it.total)
    return f"{it.seconds:4.0f}s  [{bar:<{_WIDTH}}] {it.done} of {it.total} instances{left}"
