"""Helpers for the crabcourse book: a few verbs that work on any system of ODEs."""

from .analysis.equilibria import IncompleteSearchWarning
from .analysis.errors import SolverError
from .analysis.expressions import equivalent, parse
from .analysis.model import Model

__all__ = [
    "IncompleteSearchWarning",
    "Model",
    "SolverError",
    "equivalent",
    "parse",
]
