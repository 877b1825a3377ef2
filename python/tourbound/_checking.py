"""Checking anyone's solution, and anyone's proof."""

from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import InputError
from ._instances import Path, Source, one
from ._results import Result, Solution, Status, stated
from ._warnings import warn


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true if the solution is valid."""

    valid: bool
    objective: float | None
    violations: list[str]

    def __bool__(self) -> bool:
        return self.valid


@dataclass(frozen=True)
class Verification:
    """What a certificate proves, or its `fault`. It is true if the proof holds.

    Unless it is `finished`, a limit came first, and the proof is not known to be false.
    """

    valid: bool
    status: Status
    objective: float | None
    bound: float | None
    fault: str | None
    finished: bool = True

    def __bool__(self) -> bool:
        return self.valid


def check(instance: Source, solution: Solution, /, **fields: Any) -> Verdict:
    """Recomputes a solution, and names every rule that it breaks.

    A solution is a tour as a list of positions from 0; a list of routes, with or without their ends; a `Result`; a
    dict with `routes`; or the path of a solution file.
    """
    valid, objective, violations, warnings = one(instance, fields)._handle.check(stated(solution))
    for warning in warnings:
        warn(warning)
    return Verdict(valid, objective, violations)


def verify(
    instance: Source, certificate: Result | Path, /, *, time_limit: float | None = None, **fields: Any
) -> Verification:
    """Checks the proof of `solve(..., certificate=True)`, given as the result, its text or a file."""
    if isinstance(certificate, Result):
        if certificate.certificate is None:
            raise InputError("the result has no certificate: solve with `certificate=True`")
        text = certificate.certificate
    elif isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        text = certificate
    else:
        text = _native.read_text(certificate)
    return Verification(*one(instance, fields)._handle.verify(text, time_limit))
