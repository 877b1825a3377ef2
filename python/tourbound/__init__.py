"""Exact and heuristic solvers for routing problems, with bounds that can be trusted.

>>> import tourbound
>>> tourbound.solve(coords=[[0, 0], [0, 3], [4, 3], [4, 0]]).objective
14

Nodes, agents and days are numbered by position, from 0.
"""

from ._checking import Verdict, Verification, check, verify
from ._commands import advance, export, generate, methods, plot, study
from ._comparing import Comparison, Summary, compare
from ._errors import Error, InputError, InternalError, UnsupportedError
from ._instances import Instance, read
from ._native import VERSION as _VERSION
from ._progress import Progress
from ._results import Result, Route
from ._solving import Interrupted, merge, solve, solve_many
from ._warnings import Note

__version__ = _VERSION
__all__ = [
    "Comparison",
    "Error",
    "InputError",
    "Instance",
    "InternalError",
    "Interrupted",
    "Note",
    "Progress",
    "Result",
    "Route",
    "Summary",
    "UnsupportedError",
    "Verdict",
    "Verification",
    "advance",
    "check",
    "compare",
    "export",
    "generate",
    "merge",
    "methods",
    "plot",
    "read",
    "solve",
    "solve_many",
    "study",
    "verify",
]

# Pickles name a class by its module, and must outlast the layout of the private ones.
for _name in __all__:
    globals()[_name].__module__ = __name__
