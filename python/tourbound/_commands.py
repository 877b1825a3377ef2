"""The other commands: `generate`, `export`, `methods`, `plot`, `advance` and `study`."""

import json
import os
from typing import Any, overload

from . import _native
from ._errors import InputError
from ._instances import Instance, Path, Source, one, wrap
from ._results import Result, Solution, stated


class Svg(str):
    """A picture, which a notebook draws."""

    def _repr_svg_(self) -> str:
        return str(self)


@overload
def generate(*, count: None = None, **settings: Any) -> Instance: ...
@overload
def generate(*, count: int, **settings: Any) -> list[Instance]: ...
def generate(*, count: int | None = None, **settings: Any) -> Instance | list[Instance]:
    """A random instance, or a list of `count`. The settings are the command's flags: `nodes`, `seed`, `preset`, ...

    A `range` of whole numbers, or a text like `"1..9"`, draws a number for each node.
    """
    flags = [(name, _flag(value)) for name, value in settings.items() if value is not None]
    made = [wrap(_native.generate(flags, number)) for number in range(1 if count is None else count)]
    return made[0] if count is None else made


def _flag(value: Any) -> str:
    if isinstance(value, range):
        return f"{value.start}..{value.stop - 1}"
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return ",".join(map(_flag, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def export(instance: Source, path: Path | None = None, /, *, format: str | None = None, **fields: Any) -> str:
    """The instance's integer program as `lp` or `mps`, by default as the `path` says. It is also written there."""
    dialect = (format or (os.path.splitext(path)[1][1:] if path else "lp")).lower()
    if dialect not in ("lp", "mps"):
        raise InputError('name the model .lp or .mps, or give `format="lp"` or `format="mps"`')
    return _saved(one(instance, fields)._handle.export(dialect == "mps"), path)


def methods(problem: str | None = None) -> list[dict[str, Any]]:
    """Each method's `problem`, `name` and `summary`, and whether it is `exact`."""
    listed: list[dict[str, Any]] = json.loads(_native.methods(problem))
    return listed


def plot(
    subject: "Source | Result", solution: "Solution | None" = None, /, *, path: Path | None = None, **fields: Any
) -> str:
    """A picture in SVG of a result, or of an instance with any solution. It is also written to the `path`."""
    if isinstance(subject, Result):
        return plot(subject.instance, subject if solution is None else solution, path=path, **fields)
    routes = stated({"routes": []} if solution is None else solution)
    return Svg(_saved(one(subject, fields)._handle.plot(routes), path))


def advance(instance: Source, solution: Solution, /, days: int) -> Instance:
    """What is left of a periodic instance once so many `days` of a schedule are done."""
    return wrap(one(instance, {})._handle.advance(stated(solution), days))


def study(path: Path, folder: Path, /, *, shard: tuple[int, int] = (1, 1), threads: int | None = None) -> str:
    """Runs a study's TOML file, as far as the folder lacks it, and gives its table."""
    return _native.study(path, folder, shard, threads or 0)


def _saved(text: str, path: Path | None) -> str:
    if path is not None:
        _native.write_text(path, text)
    return text
