"""What a comparison has done so far, kept in its folder a line at a time."""

import contextlib
import json
import os
from typing import Any

from ._instances import Path


class Journal:
    """Values by their keys. Without a folder it keeps them in memory only."""

    def __init__(self, folder: Path | None) -> None:
        self._path = None if folder is None else os.path.join(folder, "comparison.jsonl")
        self._known: dict[str, Any] = {}
        if self._path:
            os.makedirs(os.path.dirname(self._path) or ".", exist_ok=True)
            with open(self._path, "a+", encoding="utf-8") as lines:
                lines.seek(0)
                for line in lines:
                    # A kill may have cut a line short.
                    with contextlib.suppress(ValueError, KeyError, TypeError):
                        entry = json.loads(line)
                        self._known[entry["key"]] = entry["value"]
                lines.write("\n" if self._known or lines.tell() else "")

    def get(self, key: str) -> Any:
        return self._known.get(key)

    def put(self, key: str, value: Any) -> None:
        self._known[key] = value
        if self._path:
            with open(self._path, "a", encoding="utf-8") as lines:
                lines.write(json.dumps({"version": 1, "key": key, "value": value}) + "\n")
