"""Measuring heuristics against proved optima."""

import csv
import io
import os
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from . import _native
from ._errors import InputError, UnsupportedError, printable
from ._instances import Instance, Path, Source, many, warn
from ._results import Result, Solution, stated
from ._solving import run, solve_all, split

Method: TypeAlias = "Callable[[Instance], Solution | None] | str"

_NUMBERS = ("objective", "gap_low", "gap_high", "seconds", "best", "bound")


@dataclass(frozen=True)
class Summary:
    """How one method did. Gaps are shares of the optimum, and a failure counts as 1.

    A pair is an interval. Except for `confidence`, its ends are equal where every reference is proved.
    """

    instances: int
    failures: int
    mean_gap: tuple[float, float]
    mean_valid_gap: tuple[float, float]
    deviation: float
    confidence: tuple[float, float]
    share_optimal: tuple[float, float]
    mean_objective: float
    mean_seconds: float


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. It prints as a table, and `pandas.DataFrame(comparison.rows)` has every run."""

    summaries: dict[str, Summary]
    rows: list[dict[str, Any]]
    references: list[Result]
    _table: str

    def __repr__(self) -> str:
        return printable(self._table.rstrip())


def compare(
    methods: "Method | Iterable[Method] | Mapping[str, Method]",
    instances: "Path | Iterable[Source] | Iterable[Result] | None" = None,
    /,
    *,
    executor: Executor | None = None,
    time_limit: float | None = 60.0,
    **keywords: Any,
) -> Comparison:
    """Runs each method on each instance, checks the solutions, and measures them against the proved optima.

    A method is a function from an `Instance` to anything that `check` takes, or the name of one of tourbound's. An
    exception, `None` or an invalid solution counts as a failure. Without an `executor`, functions are called one
    after another on this thread.

    The instances and the keywords are those of `solve_many`, which proves the references. Where the `time_limit`
    comes first, a gap is an interval. Results in place of the instances are taken as the references.
    """
    named = _named(methods)
    options, fields = split({"time_limit": time_limit, **keywords})
    given: Any = instances if isinstance(instances, str | os.PathLike | Mapping | Instance | None) else list(instances)
    is_solved = isinstance(given, list) and any(isinstance(it, Result) for it in given)
    if is_solved and (fields or not all(isinstance(it, Result) for it in given)):
        raise InputError("results serve as references only if all instances are results, and no field is changed")
    posed = [it.instance for it in given] if is_solved else many(given, fields)
    if not named or not posed:
        raise InputError("a comparison needs methods and instances")

    limits: dict[str, Any] = {name: options[name] for name in ("time_limit", "seed", "memory_limit") if name in options}
    attempts = partial(_attempts, list(named.values()), limits)
    answers = list(executor.map(attempts, posed) if executor else map(attempts, posed))
    references: list[Result] = given if is_solved else solve_all(posed, options, executor)
    trials = [
        (it.instance._handle, (it.status, it.objective, it.bound), answered)
        for it, answered in zip(references, answers, strict=True)
    ]
    table, summaries, text = _native.tabulate(list(named), trials)

    rows: list[dict[str, Any]] = list(csv.DictReader(io.StringIO(text)))
    for row in rows:
        row.update({key: float(row[key]) if row[key] else None for key in _NUMBERS}, nodes=int(row["nodes"]))
    faults = {row["method"]: row for row in reversed(rows) if row["status"] in ("crashed", "invalid")}
    for row in faults.values():
        warn("{method} on {instance}: {status}: {note}".format(**row))
    return Comparison({name: Summary(**it) for name, it in zip(named, summaries, strict=True)}, rows, references, table)


def _named(methods: "Method | Iterable[Method] | Mapping[str, Method]") -> "dict[str, Method]":
    if isinstance(methods, Mapping):
        return dict(methods)
    listed = [methods] if callable(methods) or isinstance(methods, str) else list(methods)
    named = {it if isinstance(it, str) else getattr(it, "__name__", type(it).__name__): it for it in listed}
    if len(named) < len(listed):
        raise InputError("two methods have the same name; name them in a dict")
    return named


def _attempts(methods: "list[Method]", limits: dict[str, Any], instance: Instance) -> list[tuple[str, str, float]]:
    def answer(method: Method) -> tuple[str, str]:
        if isinstance(method, str):
            # As in a study: one seed for all instances would make a random method's mean that of one draw.
            seed = _native.seed_on(instance._handle, limits.get("seed", 0))
            options = {**limits, "method": method, "threads": 1, "seed": seed}
            try:
                return "solution", run(instance, options, _native.Cancel())[0]
            except UnsupportedError as error:
                return "refused", str(error)
        try:
            solution = method(instance)
            return "solution", "" if solution is None else stated(solution)[1]
        except Exception as error:
            return "crashed", "".join(traceback.format_exception_only(error)).strip()

    attempts = []
    for method in methods:
        started = time.perf_counter()
        attempts.append((*answer(method), time.perf_counter() - started))
    # The cached distances would otherwise stay in memory for every instance.
    vars(instance).pop("matrix", None)
    return attempts
