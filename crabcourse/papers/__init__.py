"""The sources, one subpackage for each part: models, data, claims and exercises."""

import importlib

from ..ledger import Ledger

PARTS = ("volterra", "intraguild", "epibiont", "bluecrab")


def all_claims() -> Ledger:
    """Return every claim in the book. Each is recomputed when it is first looked at."""
    modules = (importlib.import_module(f"{__name__}.{part}.claims") for part in PARTS)
    return Ledger(claim for module in modules for claim in module.LEDGER)
