"""Wrote the folder `python` beside it, with the package of the release 2a192e8. `record.sh` runs it."""

import inspect
import json
import pickle
from pathlib import Path

import tourbound

HOME = Path("python")


def as_listed(instance):
    return range(instance.nodes)


def parameters(function):
    """Each parameter's name, its kind, and its default if it has one."""
    return [
        [it.name, it.kind.name] + ([] if it.default is it.empty else [repr(it.default)])
        for it in inspect.signature(function).parameters.values()
    ]


def interface():
    """Every public name, with the parameters of a function and the bases of a class."""
    for name in tourbound.__all__:
        found = getattr(tourbound, name)
        if inspect.isfunction(found):
            yield {"name": name, "parameters": parameters(found)}
            continue
        yield {"name": name, "bases": [base.__name__ for base in found.__mro__[1:-1]]}
        if inspect.isfunction(found.__init__):
            # A private field is no part of the interface, and neither is the constructor that needs it.
            taken = parameters(found.__init__)
            if not any(it[0].startswith("_") for it in taken):
                yield {"name": f"{name}.__init__", "parameters": taken}
        for member in sorted({*vars(found), *getattr(found, "__dataclass_fields__", ())}):
            if not member.startswith("_"):
                method = getattr(found, member, None)
                details = {"parameters": parameters(method)} if inspect.isfunction(method) else {}
                yield {"name": f"{name}.{member}", **details}


# The comparison has done half of the instances, with proved references in one folder and open ones in the other.
half = tourbound.read("batches/set.jsonl")[:4]
tourbound.compare([as_listed, "savings"], half, folder=HOME / "proved")
tourbound.compare([as_listed, "savings"], half, folder=HOME / "open", method="savings", seed=3, method_time_limit=30)
for path in HOME.glob("*/*"):
    if path.name not in ("comparison.jsonl", "results.csv"):
        path.unlink()

result = tourbound.solve("instances/cvrp-windows.json", threads=1, certificate=True)
stored = {
    "result": result,
    "verdict": tourbound.check(result.instance, result),
    "verification": tourbound.verify(result.instance, result),
    "comparison": tourbound.compare("savings", half[:1]),
}
(HOME / "objects.pickle").write_bytes(pickle.dumps(stored))
(HOME / "interface.jsonl").write_text("".join(json.dumps(entry) + "\n" for entry in interface()))
