"""Exact and heuristic solvers for routing problems, with bounds that can be trusted.

>>> import tourbound
>>> tourbound.solve(coords=[[0, 0], [0, 3], [4, 3], [4, 0]]).objective
14

Nodes, agents and days are numbered by position, from 0.
"""

from ._checking import Verdict, Verification, check, verify
from ._comparing import Comparison, Summary, compare
from ._errors import Error, InputError, InternalError, UnsupportedError
from ._instances import Instance
from ._native import VERSION as _VERSION
from ._results import Result, Route
from ._solving import Interrupted, solve, solve_many

__version__ = _VERSION
__all__ = [
    "Comparison",
    "Error",
    "InputError",
    "Instance",
    "InternalError",
    "Interrupted",
    "Result",
    "Route",
    "Summary",
    "UnsupportedError",
    "Verdict",
    "Verification",
    "check",
    "compare",
    "solve",
    "solve_many",
    "verify",
]

# Pickles name a class by its module, and must outlast the layout of the private ones.
for _name in __all__:
    globals()[_name].__module__ = __name__
