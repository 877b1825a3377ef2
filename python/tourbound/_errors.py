"""What can go wrong. An infeasible instance is no error, and a file that cannot be read is an `OSError`."""

import re
from collections.abc import Sequence
from typing import Any


class Error(Exception):
    """The base of tourbound's errors. From `solve_many`, `results` has those of the other instances."""

    results: Sequence[Any] = ()  # Each is a `Result` or `None`.


class InputError(Error, ValueError):
    """An instance, a solution or an option is malformed."""


class UnsupportedError(Error, ValueError):
    """The instance is outside the limits of the chosen method."""


class InternalError(Error, RuntimeError):
    """A self-check failed, so the result was withheld. This is a bug in tourbound."""


def printable(text: str) -> str:
    """Text that cannot command a terminal: control characters other than line feeds and tabs are spelled out."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)
