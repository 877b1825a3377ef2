"""What a solve reports, and the forms in which a solution may come."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

from . import _native
from ._errors import InputError, printable
from ._instances import Instance, Path, dumps

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
Solution: TypeAlias = "Result | Path | Mapping[str, Any] | Iterable[Any]"


@dataclass(frozen=True)
class Route:
    """The stops of one agent on one day, with both ends."""

    stops: list[int]
    day: int | None = None
    agent: int | None = None
    cost: float | None = None
    arrivals: list[float] | None = None
    paths: list[list[int | str]] | None = None
    loads: list[float] | None = None


@dataclass(frozen=True, repr=False)
class Result:
    """The best solution and bound of a solve. The fields are those of the JSON result."""

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    proof: Literal["exact", "floating"] | None
    routes: list[Route]
    method: str
    found_by: str | None
    proved_by: str | None
    nodes: int
    seconds: float
    reason: str | None
    certificate: str | None
    instance: Instance = field(compare=False)
    _json: str = field(compare=False)

    @property
    def notes(self) -> list[str]:
        """What the reading of the instance assumed or left unused."""
        return self.instance.notes

    @property
    def tour(self) -> list[int]:
        """The stops of the only route."""
        if len(self.routes) != 1:
            raise ValueError(f"the result is {self.status}, with {len(self.routes)} routes")
        return self.routes[0].stops

    def to_dict(self) -> dict[str, Any]:
        """The result as `tourbound solve --format json` writes it."""
        result: dict[str, Any] = json.loads(self._json)
        return result

    def to_svg(self) -> str:
        """A picture, with a panel per day and a colour per agent or trip."""
        return self.instance._handle.plot((None, self._json))

    def to_text(self, format: str = "text") -> str:
        """The result in one of the command's formats: `text`, `json`, `tour`, `sol`, `csv` or `geojson`."""
        return self.instance._handle.format(self._json, format)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __repr__(self) -> str:
        value = "" if self.objective is None else f" {self.objective}"
        bound = "" if self.bound is None or self.status == "optimal" else f", bound {self.bound}"
        return printable(f"<Result {self.status}{value}{bound}{f': {self.reason}' if self.reason else ''}>")


_FIELDS = [it.name for it in fields(Result)]


def result_of(instance: Instance, text: str, certificate: str | None) -> Result:
    stated = json.loads(text)
    stated.update(routes=[Route(**route) for route in stated["routes"]])
    stated.update(certificate=certificate, instance=instance, _json=text)
    return Result(**{name: stated[name] for name in _FIELDS})


def stated(solution: Solution) -> tuple[str | None, str]:
    """The file that a solution is in, if any, and its text in a format that the library reads."""
    if isinstance(solution, Result):
        return None, solution._json
    if isinstance(solution, str | os.PathLike):
        return os.fspath(solution), _native.read_text(solution)
    try:
        if isinstance(solution, Mapping):
            return None, dumps(solution)
        entries = [vars(entry) if isinstance(entry, Route) else entry for entry in solution]
        text = dumps(entries)
    except (TypeError, ValueError) as error:
        raise InputError(f"a solution is a list of stops, a list of routes, a result or a path: {error}") from None
    if text.startswith("[{"):
        return None, f'{{"routes":{text}}}'
    return None, text if text.startswith("[[") else f"[{text}]"
