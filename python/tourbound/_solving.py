"""Solving one instance, or many on an executor."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from functools import partial
from typing import Any

from . import _native
from ._errors import Error
from ._instances import Instance, Path, Source, many, one
from ._progress import Watcher, watching
from ._results import Result, Solution, result_of, stated
from ._salvage import Answer, Salvage

_OPTIONS = frozenset(_native.OPTIONS.split())


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `results` has each instance's best solution and bound so far, or `None` where there is no result."""

    def __init__(self, results: Sequence[Result | None] = ()) -> None:
        super().__init__()
        self.results = results


def solve(
    instance: "Source | None" = None,
    /,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    memory_limit: float | None = None,
    warm_start: "Solution | None" = None,
    certificate: bool = False,
    progress: Watcher = None,
    **keywords: Any,
) -> Result:
    """Finds the best solution, and proves it.

    The instance is a path, a dict in the form of the JSON format, or an `Instance`. Other keywords are its fields,
    such as `coords`, `matrix`, `problem` and `capacity`, or the settings of a method, such as `improve`.

    At the `time_limit` in seconds, the result has the best solution and bound so far. Ctrl-C raises `Interrupted`,
    which holds that result. `threads` is one per core by default, and `memory_limit` at most 4 GiB, in bytes.

    `progress` is a function that gets a `Progress` now and then and at the end, or says whether to show a line.
    """
    keywords.update(method=method, time_limit=time_limit, gap=gap, threads=threads, seed=seed)
    keywords.update(memory_limit=memory_limit, warm_start=warm_start, certificate=certificate)
    options, fields = split(keywords)
    return _watched(one(instance, fields), options, progress, None)


def merge(
    instance: Source,
    solutions: Iterable[Solution] = (),
    /,
    *,
    runs: int | None = None,
    progress: Watcher = None,
    **keywords: Any,
) -> Result:
    """Finds the best solution in the union of some solutions and of so many heuristic `runs`: 10 without solutions.

    The keywords are those of `solve`, and `runs_of`.
    """
    options, fields = split(keywords)
    texts = [stated(solution) for solution in solutions]
    return _watched(one(instance, fields), options, progress, (texts, (0 if texts else 10) if runs is None else runs))


def _watched(instance: Instance, options: dict[str, Any], progress: Watcher, merging: Any) -> Result:
    with watching(progress) as tell:
        result = result_of(instance, *run(instance, options, _native.Cancel(), tell, merging))
        if tell:
            tell(result.objective, result.bound, result.gap, result.nodes, done=1)
    return result


def solve_many(
    instances: "Path | Iterable[Source] | None" = None,
    /,
    *,
    executor: Executor | None = None,
    progress: Watcher = None,
    **keywords: Any,
) -> list[Result]:
    """Solves instances side by side, and gives their results in order.

    They come as a list, a data set, or a stack of `coords=` or `matrix=`. The keywords are those of `solve`, and hold
    for each instance, unless they are stacks too.

    On an `executor` each solve has one thread, unless `threads` says otherwise.

    If an instance fails the others go on, and its error is raised at the end, with their `results`.
    """
    options, fields = split(keywords)
    return solve_all(many(instances, fields), options, executor, progress)


def split(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options, and the fields."""
    options = {name: value for name, value in keywords.items() if name in _OPTIONS and value is not None}
    if "warm_start" in options:
        options["warm_start"] = stated(options["warm_start"])
    if isinstance(options.get("improve"), str):
        options["improve"] = options["improve"].split(",")
    return options, {name: value for name, value in keywords.items() if name not in _OPTIONS}


def run(
    instance: Instance,
    options: dict[str, Any],
    cancel: _native.Cancel,
    tell: Callable[..., None] | None = None,
    merging: Any = None,
) -> Answer:
    text, certificate, signal = _native.solve(instance._handle, options, cancel, tell, merging)
    if isinstance(signal, KeyboardInterrupt):
        raise Interrupted([result_of(instance, text, certificate)])
    if signal is not None:
        raise signal
    return text, certificate


def solve_all(
    instances: Sequence[Instance],
    options: dict[str, Any],
    executor: Executor | None,
    progress: Watcher,
    keep: Callable[[int, Answer], None] | None = None,
) -> list[Result]:
    """`keep` is shown each answer as it comes, with its position."""
    own = None
    if executor is None:
        cores = _native.cores()
        options = {"threads": max(cores // max(len(instances), 1), 1), **options}
        threads = options["threads"] if isinstance(options["threads"], int) else 1
        executor = own = ThreadPoolExecutor(max(cores // max(threads, 1), 1))
    cancel, salvage = _native.Cancel(), None if own else Salvage()
    futures: list[Future[Answer]] = []
    salvaged: dict[int, Answer] = {}

    def task(position: int) -> Callable[[], Answer]:
        solve = partial(run, instances[position], {"threads": 1, **options})
        return partial(salvage.run, position, solve) if salvage else partial(solve, cancel)

    def results() -> list[Result | None]:
        ended = {at: it for at, it in enumerate(futures) if it.done() and not it.cancelled()}
        answers = salvaged | {at: it.result() for at, it in ended.items() if not it.exception()}
        return [result_of(it, *answers[at]) if at in answers else None for at, it in enumerate(instances)]

    try:
        try:
            futures.extend(executor.submit(task(position)) for position in range(len(instances)))
            positions = {future: at for at, future in enumerate(futures)}
            with watching(progress) as tell:
                for done, future in enumerate(as_completed(futures), 1):
                    if keep and not future.cancelled() and not future.exception():
                        keep(positions[future], future.result())
                    if tell:
                        tell(done=done, total=len(futures))

            if any(not it.cancelled() and isinstance(it.exception(), KeyboardInterrupt) for it in futures):
                raise KeyboardInterrupt
        except BaseException:
            for future in futures:
                future.cancel()
            cancel.cancel()
            if salvage:
                salvaged = salvage.stop()
            raise
        finally:
            if own:
                own.shutdown()
            if salvage:
                salvage.close()
    except KeyboardInterrupt:
        raise Interrupted(results()) from None
    for position, future in enumerate(futures):
        if isinstance(error := future.exception(), Error):
            failure = type(error)(f"instances[{position}]: {error}")
            failure.results = results()
            raise failure
    return [result_of(it, *future.result()) for it, future in zip(instances, futures, strict=True)]
