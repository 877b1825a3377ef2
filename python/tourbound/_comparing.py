"""Measuring heuristics against proved optima."""

import csv
import io
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

from . import _native
from ._errors import InputError, UnsupportedError, printable
from ._instances import Instance, Path, Source, as_solution, many
from ._progress import Watcher, watching
from ._results import Result, Solution, result_of, stated
from ._salvage import Answer
from ._solving import run, solve_all, split
from ._store import Attempt, Store
from ._warnings import warn

Method: TypeAlias = "Callable[[Instance], Solution | None] | str | os.PathLike[str]"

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
    """The result of `compare`. It prints as a table, and `rows` has every run."""

    summaries: dict[str, Summary]
    rows: list[dict[str, Any]]
    references: list[Result]
    _table: str
    _documents: Mapping[str, str] = field(default_factory=dict, compare=False)

    def to_pandas(self) -> Any:
        """A data frame with a row for each instance and method."""
        import pandas

        return pandas.DataFrame(self.rows)

    def to_html(self, path: Path | None = None) -> str:
        """The report of a study: one page with its charts. It is also written to the `path`."""
        if "report.html" not in vars(self).get("_documents", ()):
            raise InputError("this comparison was stored without a report: compare again, with its `references`")
        if path is not None:
            _native.write_text(path, self._documents["report.html"])
        return self._documents["report.html"]

    def __repr__(self) -> str:
        return printable(self._table.rstrip())


def compare(
    methods: "Method | Iterable[Method] | Mapping[str, Method]",
    instances: "Path | Iterable[Source] | Iterable[Result] | None" = None,
    /,
    *,
    executor: Executor | None = None,
    time_limit: float | None = 60.0,
    method_time_limit: float | None = None,
    folder: Path | None = None,
    progress: Watcher = None,
    **keywords: Any,
) -> Comparison:
    """Runs each method on each instance, checks the solutions, and measures them against the proved optima.

    A method is a function from an `Instance` to anything that `check` takes, the name of one of tourbound's, or the
    `pathlib.Path` of a file with a solution for each instance. An exception, `None` or an invalid solution counts as a
    failure, and so does a function that takes longer than the `method_time_limit`. Without an `executor`, functions
    are called one after another on this thread.

    A `folder` gets the files of a study, and keeps each run and proof as it ends. They are not done again. Runs are
    known by the method's name, so a changed function needs a new name or a new folder.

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
    if method_time_limit is not None:
        limits.update(time_limit=method_time_limit)
    store = Store(folder, posed, limits, options)
    answers = _answers(named, posed, partial(_attempts, limits, method_time_limit), store, executor, progress)
    references: list[Result] = given if is_solved else _references(posed, options, store, executor, progress)
    trials = [
        (it.instance._handle, (it.status, it.objective, it.bound, it._json), answered)
        for it, answered in zip(references, answers, strict=True)
    ]
    table, summaries, files = _native.tabulate(list(named), trials)
    documents = dict(files)
    for name, text in documents.items() if folder else ():
        _native.write_text(os.path.join(folder or "", name), text)

    rows: list[dict[str, Any]] = list(csv.DictReader(io.StringIO(documents["results.csv"])))
    for row in rows:
        row.update({key: float(row[key]) if row[key] else None for key in _NUMBERS}, nodes=int(row["nodes"]))
    faults = {row["method"]: row for row in reversed(rows) if row["status"] in ("crashed", "invalid")}
    for row in faults.values():
        warn("{method} on {instance}: {status}: {note}".format(**row))
    return Comparison(
        {name: Summary(**it) for name, it in zip(named, summaries, strict=True)}, rows, references, table, documents
    )


def _named(methods: "Method | Iterable[Method] | Mapping[str, Method]") -> "dict[str, Method]":
    if isinstance(methods, Mapping):
        return dict(methods)
    listed = [methods] if callable(methods) or isinstance(methods, str | os.PathLike) else list(methods)
    named = {
        os.fspath(it) if isinstance(it, str | os.PathLike) else getattr(it, "__name__", type(it).__name__): it
        for it in listed
    }
    if len(named) < len(listed):
        raise InputError("two methods have the same name; name them in a dict")
    return named


def _answers(
    named: "dict[str, Method]",
    posed: list[Instance],
    attempt: Callable[..., list[Attempt]],
    store: Store,
    executor: Executor | None,
    progress: Watcher,
) -> list[list[Attempt]]:
    """By instance and method. A file of solutions is read afresh each time."""
    files = {
        name: _native.read_answers(it, [one._handle for one in posed])
        for name, it in named.items()
        if isinstance(it, os.PathLike)
    }
    known = [
        {name: it for name in named if name not in files and (it := store.attempt(at, name))}
        for at in range(len(posed))
    ]
    due = [[name for name in named if name not in files and name not in found] for found in known]
    made = (executor.map if executor else map)(attempt, [[named[name] for name in names] for names in due], posed)
    with watching(progress) as tell:
        for at, (names, attempts) in enumerate(zip(due, made, strict=True)):
            for name, one in zip(names, attempts, strict=True):
                store.keep_attempt(at, name, one)
                known[at][name] = one
            if tell:
                tell(done=at + 1, total=len(posed))

    def answer(at: int, name: str) -> Attempt:
        if name not in files:
            return known[at][name]
        routes, fault = files[name][at]
        return ("crashed", fault, float("nan")) if fault else ("solution", stated(as_solution(routes))[1], float("nan"))

    return [[answer(at, name) for name in named] for at in range(len(posed))]


def _references(
    posed: list[Instance],
    options: dict[str, Any],
    store: Store,
    executor: Executor | None,
    progress: Watcher,
) -> list[Result]:
    """Solves the instances whose references the store lacks."""
    known = {at: result_of(it, *answer) for at, it in enumerate(posed) if (answer := store.reference(at))}
    due = [at for at in range(len(posed)) if at not in known]

    def keep(position: int, answer: Answer) -> None:
        store.keep_reference(due[position], answer)

    known.update(zip(due, solve_all([posed[at] for at in due], options, executor, progress, keep), strict=True))
    return [known[at] for at in range(len(posed))]


class _Late(BaseException):
    """Not an `Exception`, so that a method's own handlers let it pass."""


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Raises `_Late` at the time where Python can interrupt the block, and else once it is over."""

    def ring(_number: int, _frame: object) -> None:
        raise _Late

    can_ring = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    started, usual = time.perf_counter(), None
    if seconds and can_ring and not signal.getitimer(signal.ITIMER_REAL)[0]:
        usual = signal.signal(signal.SIGALRM, ring)
        signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
    try:
        yield
    finally:
        if usual is not None:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, usual)
    if seconds is not None and time.perf_counter() - started > seconds:
        raise _Late


def _attempts(limits: dict[str, Any], seconds: float | None, methods: list[Any], instance: Instance) -> list[Attempt]:
    def answer(method: Any) -> tuple[str, str]:
        if isinstance(method, str):
            # As in a study: one seed for all instances would make a random method's mean that of one draw.
            seed = _native.seed_on(instance._handle, limits.get("seed", 0))
            options = {**limits, "method": method, "threads": 1, "seed": seed}
            try:
                return "solution", run(instance, options, _native.Cancel())[0]
            except UnsupportedError as error:
                return "refused", str(error)
        try:
            with _alarm(seconds):
                solution = method(instance)
            return "solution", "" if solution is None else stated(solution)[1]
        except _Late:
            return "late", ""
        except Exception as error:
            return "crashed", "".join(traceback.format_exception_only(error)).strip()

    attempts = []
    for method in methods:
        started = time.perf_counter()
        attempts.append((*answer(method), time.perf_counter() - started))
    # The cached distances would otherwise stay in memory for every instance.
    vars(instance).pop("matrix", None)
    return attempts
