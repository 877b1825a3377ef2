"""Instances, from files, dicts and arrays."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import aligned
from ._errors import InputError
from ._warnings import Note, warn

Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "Path | Mapping[str, Any] | Instance"

_DIMENSIONS = dict(_native.array_keys())


class Instance:
    """One instance of a problem: a file, a dict in the form of the JSON format, or only keywords.

    Keywords are the fields of that format, and take the place of the source's own. `instance["demands"]` reads one.
    For a table or a workbook, `table`, `columns`, `delimiter`, `decimal`, `sheet`, `today`, `date_order` and
    `roads` say what the flags would.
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
    def notes(self) -> list[str]:
        """What its reading assumed or left unused. Each has also been given as a warning."""
        return self._handle.warnings() + self._handle.notes()

    @property
    def coords(self) -> NDArray[np.float64] | None:
        """A row per node, if the distances come from coordinates."""
        return np.array(self["coords"], dtype=np.float64) if "coords" in self._fields else None

    @cached_property
    def matrix(self) -> NDArray[np.float64]:
        """All distances, read-only, with `inf` for a forbidden arc."""
        return np.frombuffer(self._handle.matrix()).reshape(self.nodes, self.nodes)

    @property
    def solution(self) -> dict[str, Any] | None:
        """The solution that its data set has for it, as `check` takes one. A pickle leaves it out."""
        routes = self._handle.stored()
        return None if routes is None else as_solution(routes)

    def info(self) -> dict[str, Any]:
        """What `tourbound info` says: the size, the metric, and what holds for the distances."""
        facts: dict[str, Any] = json.loads(self._handle.describe())
        return facts

    def to_dict(self) -> dict[str, Any]:
        """The instance in the form of the JSON format."""
        fields: dict[str, Any] = json.loads(self._handle.to_json())
        return fields

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    def __getitem__(self, field: str) -> Any:
        if field == "durations" and "speed" in self._fields:
            return self._durations_at_speed
        return self._fields[field]

    @cached_property
    def _durations_at_speed(self) -> list[list[float | None]]:
        rows = (self.matrix / self._fields["speed"]).tolist()
        return [[time if math.isfinite(time) else None for time in row] for row in rows]

    def __getstate__(self) -> tuple[str, list[str], list[str]]:
        return self._handle.to_json(), self._handle.warnings(), self._handle.notes()

    def __setstate__(self, state: str | tuple[str, list[str], list[str]]) -> None:
        """Older pickles have the text alone."""
        text = state if isinstance(state, str) else state[0]
        handle = _native.parse_instance([("pickle", text.strip()[1:-1])], [], False)
        self._handle = handle if isinstance(state, str) else handle.with_remarks(state[1], state[2])

    def __repr__(self) -> str:
        return f"<Instance {self.name or 'without a name'}: {self.problem}, {self.nodes} nodes>"


def as_solution(routes: list[tuple[list[int], int | None, int | None]]) -> dict[str, Any]:
    return {"routes": [{"stops": stops, "day": day, "agent": agent} for stops, day, agent in routes]}


def wrap(handle: _native.Instance) -> Instance:
    instance = Instance.__new__(Instance)
    instance._handle = handle
    return instance


def read(path: Path, /, *, first: int | None = None, **fields: Any) -> list[Instance]:
    """The instances in a file of any format, or the `first` so many. Keywords hold for each, as in `Instance`."""
    return [wrap(handle) for handle in _load(path, {"first": first, **fields})]


def one(source: "Source | None", fields: Mapping[str, Any]) -> Instance:
    return source if isinstance(source, Instance) and not fields else Instance(source, **fields)


def many(sources: "Path | Iterable[Source] | None", fields: Mapping[str, Any]) -> list[Instance]:
    """A file's instances, those of some sources, or without either, one for each entry of `coords` or `matrix`."""
    if sources is None:
        stack = "coords" if "coords" in fields else "matrix"
        if stack not in fields:
            raise InputError("there are no instances: give some, or a stack of `coords` or of `matrix`")
        stacked = {name: value for name, value in fields.items() if name == stack or _is_stack(name, value)}
        if len({len(value) for value in stacked.values()}) > 1:
            raise InputError(f"the stacks of {' and '.join(stacked)} differ in length")
        rows = (np.asarray(value) if hasattr(value, "columns") else value for value in stacked.values())
        sources = [dict(zip(stacked, entries, strict=True)) for entries in zip(*rows, strict=True)]
        fields = {name: value for name, value in fields.items() if name not in stacked}
    elif isinstance(sources, str | os.PathLike | Mapping | Instance):
        sources = [sources]
    instances: list[Instance] = []
    for position, source in enumerate(sources):
        try:
            handles = _load(source, fields)
        except InputError as error:
            raise InputError(f"instances[{position}]: {error}") from None
        instances += map(wrap, handles)
    return instances


def _is_stack(name: str, value: Any) -> bool:
    """Whether an array has one dimension more than its field, and so a row for each instance."""
    return name in _DIMENSIONS and getattr(value, "ndim", None) == _DIMENSIONS[name] + 1


def _load(source: "Source | None", fields: Mapping[str, Any]) -> list[_native.Instance]:
    if isinstance(source, Instance):
        if not fields:
            return [source._handle]
        own = source.to_dict()
        if "durations" in fields:
            own.pop("speed", None)
        return _load(own, fields)
    if isinstance(source, str | os.PathLike):
        rest = {name: os.fspath(it) if isinstance(it, os.PathLike) else it for name, it in fields.items()}
        handles = _native.read_instances(source, rest.pop("first", None), _entries(rest))
    elif source is None or isinstance(source, Mapping):
        handles = [_parse({**source, **fields} if source else fields)]
    else:
        kind = type(source).__name__
        raise InputError(f"an instance is a path or a dict, not {kind}; an array goes in `coords=` or `matrix=`")
    for warning in dict.fromkeys(warning for handle in handles for warning in handle.warnings()):
        warn(warning)
    for note in dict.fromkeys(note for handle in handles for note in handle.notes()):
        warn(note, Note)
    return handles


def _parse(fields: Mapping[str, Any]) -> _native.Instance:
    """Arrays of numbers cross as buffers. All else goes as JSON, whose reader also says what is wrong with an array."""
    if any(hasattr(value, "loc") or hasattr(value, "mask") for value in fields.values()):
        fields = aligned(fields)
    arrays, rest, has_shares = [], {}, False
    for name, value in fields.items():
        if name in _DIMENSIONS and hasattr(value, "__array__"):
            array = np.asarray(value.detach() if hasattr(value, "detach") else value)
            if array.dtype.kind in "fiu" and array.ndim == _DIMENSIONS[name] and _fits(name, array.shape):
                buffer = np.ascontiguousarray(array, dtype=np.float64)
                arrays.append((name, buffer if buffer.flags.aligned else buffer.copy()))
                has_shares |= name == "demands" and array.dtype == np.float32
                continue
        rest[name] = value
    return _native.parse_instance(_entries(rest) if rest else [], arrays, has_shares)


def _fits(name: str, shape: tuple[int, ...]) -> bool:
    return len(shape) == 1 or shape[1] in {"coords": (2, 3), "windows": (2,)}.get(name, shape[:1])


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
    if name in ("matrix", "durations") and len(place) == 2 and (value == math.inf or place[0] == place[1]):
        return None
    if name == "windows" and place[1:] == (1,) and value == math.inf:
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
