"""Stopping the solves on a user's executor, and getting their best solutions back.

An executor cannot reach a task that is running, and Ctrl-C may break it altogether: an idle worker dies, and its pool
then terminates the others. So both the order to stop and the results go through a temporary folder. A worker that does
not see the folder solves on without it.
"""

import atexit
import json
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from . import _native

Answer: TypeAlias = tuple[str, str | None]
"""A result in JSON and its certificate, which is all that a worker has to send back."""

_POLL_SECONDS = 0.05
# Only a worker that was killed outright keeps us waiting so long.
_PATIENCE_SECONDS = 10.0


class Salvage:
    """The folder of one batch. It pickles."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="tourbound-"))
        self._order = self._folder / "stop"

    def run(self, position: int, solve: Callable[[_native.Cancel], Answer]) -> Answer:
        """The worker's side."""
        cancel, mark = _native.Cancel(), self._folder / f"{position}.running"
        try:
            mark.touch()
        except OSError:
            return solve(cancel)
        with _signals_put_off(cancel) as signals, self._watching(cancel):
            try:
                if self._order.exists():
                    raise InterruptedError("the batch was stopped before this solve began")
                answer = solve(cancel)
                if signals or self._order.exists():
                    mark.write_text(json.dumps(answer))
                    mark.replace(mark.with_suffix(".json"))
                return answer
            finally:
                mark.unlink(missing_ok=True)

    def stop(self) -> dict[int, Answer]:
        """Stops the running solves, and gives their answers by position. A second Ctrl-C ends the wait for them."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        try:
            self._order.touch()
            while any(self._folder.glob("*.running")) and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
        except KeyboardInterrupt:
            pass
        return {int(file.stem): tuple(json.loads(file.read_text())) for file in self._folder.glob("*.json")}

    def close(self) -> None:
        if self._order.exists():
            # Tasks that the executor could not cancel have yet to find the order.
            atexit.register(shutil.rmtree, self._folder, ignore_errors=True)
        else:
            shutil.rmtree(self._folder, ignore_errors=True)

    @contextmanager
    def _watching(self, cancel: _native.Cancel) -> Iterator[None]:
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(_POLL_SECONDS):
                if self._order.exists():
                    cancel.cancel()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            ended.set()


@contextmanager
def _signals_put_off(cancel: _native.Cancel) -> Iterator[list[int]]:
    """Within this, SIGINT and SIGTERM only throw the switch. They take their usual course afterwards."""
    caught: list[int] = []

    def catch(number: int, _frame: object) -> None:
        caught.append(number)
        cancel.cancel()

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    usual = {it: signal.signal(it, catch) for it in numbers if signal.getsignal(it) not in (None, signal.SIG_IGN)}
    try:
        yield caught
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        # SIGTERM first, because the exception of a SIGINT would leave this loop.
        for pending in sorted(caught, reverse=True):
            signal.raise_signal(pending)
