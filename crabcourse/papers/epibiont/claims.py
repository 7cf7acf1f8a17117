"""What Lyu and others state, recomputed."""

from ...ledger import Ledger
from . import claims_control, claims_cycles, claims_equilibria

LEDGER = Ledger([*claims_equilibria.LEDGER, *claims_cycles.LEDGER, *claims_control.LEDGER])
