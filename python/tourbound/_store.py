"""The runs and references of a comparison, in the library's store."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from . import _native
from ._instances import Instance, Path
from ._salvage import Answer

Attempt: TypeAlias = tuple[str, str, float]
"""How a run ended, its solution or the cause of its failure, and its seconds."""


class Store:
    """Finds and keeps results by the position of their instance. Without a folder it has none and keeps none.

    `limits` are the options of the methods' runs, and `options` those of the references. The keys that releases up to
    2a192e8 used are spelt here, because they were made of Python's own texts for these values.
    """

    def __init__(
        self, folder: Path | None, instances: Sequence[Instance], limits: Mapping[str, Any], options: Mapping[str, Any]
    ) -> None:
        self._saved = _native.Store(folder) if folder else None
        self._instances = instances
        self._contents = [it._handle.key() for it in instances] if folder else []
        self._limits = dict(limits)
        self._options = {name: value for name, value in options.items() if name != "threads"}

    def attempt(self, at: int, method: str) -> Attempt | None:
        text = self._saved.get(self._attempt_key(at, method)) if self._saved else None
        return tuple(json.loads(text)) if text else None

    def keep_attempt(self, at: int, method: str, attempt: Attempt) -> None:
        if self._saved:
            self._saved.put(self._attempt_key(at, method), json.dumps(attempt))

    def reference(self, at: int) -> Answer | None:
        """A proof holds under any options. A reference that is not proved holds only under its own."""
        if not self._saved:
            return None
        text = self._saved.get(self._proof_key(at)) or self._saved.get(self._unproved_key(at))
        return tuple(json.loads(text)) if text else None

    def keep_reference(self, at: int, answer: Answer) -> None:
        if self._saved:
            is_proved = json.loads(answer[0])["status"] in ("optimal", "infeasible")
            self._saved.put(self._proof_key(at) if is_proved else self._unproved_key(at), json.dumps(answer))

    def _attempt_key(self, at: int, method: str) -> _native.RunKey:
        name = self._instances[at].name
        return self._key(at, self._limits, f"{name} {self._limits} {method}", method=method, name=str(name))

    def _proof_key(self, at: int) -> _native.RunKey:
        certificate = self._options.get("certificate")
        return self._key(at, {"certificate": certificate or False}, str(certificate), reference="proved")

    def _unproved_key(self, at: int) -> _native.RunKey:
        return self._key(at, self._options, str(sorted(self._options.items())), reference="unproved")

    def _key(self, at: int, options: dict[str, Any], released: str, **facts: str) -> _native.RunKey:
        # The library's key leaves the memory limit out, as its default varies. One that the user gives counts.
        if "memory_limit" in options:
            facts["memory_limit"] = str(options["memory_limit"])
        content = self._contents[at]
        handle = self._instances[at]._handle
        return _native.RunKey(handle, content, options, sorted(facts.items()), f"{content} {released}")
