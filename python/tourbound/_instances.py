"""Instances, from files, dicts and arrays."""

import itertools
import json
import math
import os
import traceback
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, printable

Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "Path | Mapping[str, Any] | Instance"


class Instance:
    """One instance of a problem: a file, a dict in the form of the JSON format, or only keywords.

    Keywords are the fields of that format, and take the place of the source's own. `instance["demands"]` reads one.
    For a table or a workbook, `table`, `columns`, `delimiter`, `decimal`, `sheet` and `today` say what the flags would.
    """

    _handle: _native.Instance

    def __init__(self, source: "Source | None" = None, /, **fields: Any) -> None:
        handles = _load(source, fields)
        if len(handles) != 1:
            raise InputError(f"{source}: there are {len(handles)} instances; `solve_many` takes several")
        self._handle = handles[0]

    @property
    def name(self) -> str | None:
        return self._handle.name()

    @property
    def problem(self) -> str:
        return self._handle.problem()

    @property
    def nodes(self) -> int:
        """How many there are."""
        return self._handle.nodes()

    @property
    def labels(self) -> list[str]:
        """What the input calls each node."""
        return self._handle.labels()

    @property
    def coords(self) -> NDArray[np.float64] | None:
        """A row per node, if the distances come from coordinates."""
        return np.array(self["coords"], dtype=np.float64) if "coords" in self._fields else None

    @cached_property
    def matrix(self) -> NDArray[np.float64]:
        """All distances, read-only, with `inf` for a forbidden arc."""
        return np.frombuffer(self._handle.matrix()).reshape(self.nodes, self.nodes)

    def to_dict(self) -> dict[str, Any]:
        """The instance in the form of the JSON format."""
        fields: dict[str, Any] = json.loads(self._handle.to_json())
        return fields

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    def __getitem__(self, field: str) -> Any:
        return self._fields[field]

    def __getstate__(self) -> str:
        return self._handle.to_json()

    def __setstate__(self, text: str) -> None:
        self._handle = _native.parse_instance([("pickle", text.strip()[1:-1])])

    def __repr__(self) -> str:
        return f"<Instance {self.name or 'without a name'}: {self.problem}, {self.nodes} nodes>"


def one(source: "Source | None", fields: Mapping[str, Any]) -> Instance:
    return source if isinstance(source, Instance) and not fields else Instance(source, **fields)


def many(sources: "Path | Iterable[Source] | None", fields: Mapping[str, Any]) -> list[Instance]:
    """A file's instances, those of some sources, or without either, one for each entry of `coords` or `matrix`."""
    if sources is None:
        stack = "coords" if "coords" in fields else "matrix"
        if stack not in fields:
            raise InputError("there are no instances: give some, or a stack of `coords` or of `matrix`")
        sources = [{stack: entry} for entry in fields[stack]]
        fields = {name: value for name, value in fields.items() if name != stack}
    elif isinstance(sources, str | os.PathLike | Mapping | Instance):
        sources = [sources]
    instances = []
    for position, source in enumerate(sources):
        try:
            handles = _load(source, fields)
        except InputError as error:
            raise InputError(f"instances[{position}]: {error}") from None
        for handle in handles:
            instances.append(Instance.__new__(Instance))
            instances[-1]._handle = handle
    return instances


def _load(source: "Source | None", fields: Mapping[str, Any]) -> list[_native.Instance]:
    if isinstance(source, Instance):
        return _load(source.to_dict(), fields) if fields else [source._handle]
    if isinstance(source, str | os.PathLike):
        handles = _native.read_instances(source, _entries(fields))
    elif source is None or isinstance(source, Mapping):
        handles = [_native.parse_instance(_entries({**(source or {}), **fields}))]
    else:
        kind = type(source).__name__
        raise InputError(f"an instance is a path or a dict, not {kind}; an array goes in `coords=` or `matrix=`")
    for warning in dict.fromkeys(warning for handle in handles for warning in handle.warnings()):
        warn(warning)
    return handles


def warn(message: str) -> None:
    """Points at the caller's line, however deep in the package this is."""
    files = [frame.filename for frame in reversed(traceback.extract_stack())]
    own = itertools.takewhile(lambda file: os.path.dirname(file) == os.path.dirname(__file__), files)
    warnings.warn(printable(message), stacklevel=len(list(own)) + 1)


def _entries(fields: Mapping[str, Any]) -> list[tuple[str, str]]:
    def entry(name: str, value: Any) -> str:
        try:
            try:
                return dumps({name: value})[1:-1]
            except ValueError:
                return dumps({name: _with_nulls(name, value, ())})[1:-1]
        except TypeError as error:
            raise InputError(f"`{name}`: {error}") from None

    return [(name, entry(name, value)) for name, value in fields.items()]


def _with_nulls(name: str, value: Any, place: tuple[Any, ...]) -> Any:
    """JSON has no `inf` or `nan`. It writes `null` for a forbidden arc, and for an entry that does not count."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(name, entry, (*place, key)) for key, entry in value.items()}
    if not isinstance(value, str | int | float | list | tuple | None):
        value = _plain(value)
    if isinstance(value, list | tuple):
        return [_with_nulls(name, entry, (*place, at)) for at, entry in enumerate(value)]
    if not isinstance(value, float) or math.isfinite(value):
        return value
    if name == "matrix" and len(place) == 2 and (value == math.inf or place[0] == place[1]):
        return None
    if name not in ("matrix", "coords") and len(place) == 1:
        return None
    raise InputError(f"{name}{''.join(f'[{at!r}]' for at in place)} is {value}, but must be a finite number")


def dumps(value: Any) -> str:
    return json.dumps(value, default=_plain, allow_nan=False, separators=(",", ":"))


def _plain(value: Any) -> Any:
    """Arrays of NumPy, pandas and the like, and their numbers, as lists and floats."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"expected numbers, lists or arrays, not {type(value).__name__}")
