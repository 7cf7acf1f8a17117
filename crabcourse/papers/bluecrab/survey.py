"""The Winter Dredge Survey, and its conversion to spawners and recruits.

The survey is made by the Maryland Department of Natural Resources and the Virginia Institute
of Marine Science (https://dnr.maryland.gov/fisheries/Pages/blue-crab/dredge.aspx). Our figures
are second-hand, from a public transcription (GitHub, TheRubyQuartz/labyrinth). The book's
references page says how far they have been checked.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.fitting import Fit, fit_curve
from .models import JUVENILE_MORTALITY, RECRUITMENT, TABLE_1

PATH = Path(__file__).with_name("winter_dredge_survey.csv")
AREA_KM2 = 9812
#: The paper's mean of its corrected recruits. It does not print the correction itself.
PRINTED_MEAN_RECRUITS = 118
#: The last year of spawners in the paper's fits.
LAST_YEAR = 2017


@cache
def _abundance() -> pd.DataFrame:
    table = pd.read_csv(PATH, index_col="year")
    return table.set_axis(["juveniles", "adult males", "adult females", "total"], axis=1)


def abundance() -> pd.DataFrame:
    """Return millions of crabs in the bay each winter. Juveniles are age 0, of both sexes."""
    return _abundance().copy()


def density(millions: Any) -> Any:
    """Convert a bay-wide count to crabs per 1000 square metres."""
    return millions * 1e6 / (AREA_KM2 * 1e3)


def _seen_recruits() -> pd.Series:
    """Return the female juveniles of the next winter, taken back four months to September."""
    return density(_abundance()["juveniles"] / 2).shift(-1) * np.exp(JUVENILE_MORTALITY * 4 / 12)


def juvenile_correction() -> float:
    """Return the factor that brings our mean recruits to the paper's."""
    return float(PRINTED_MEAN_RECRUITS / _seen_recruits().loc[:LAST_YEAR].mean())


def stock_and_recruits(last_year: int = LAST_YEAR, fishing: float = TABLE_1["f_l"]) -> pd.DataFrame:
    """Return female spawners `A` on 1 August and their recruits `R` on 1 September, by year.

    We assume a constant `fishing` rate, an even sex ratio, and `juvenile_correction`.
    """
    spawners = density(_abundance()["adult females"]) * np.exp(-(TABLE_1["m"] + fishing) * 7 / 12)
    table = pd.DataFrame({"A": spawners, "R": _seen_recruits() * juvenile_correction()})
    return table.loc[:last_year].dropna()


#: Rough guesses whose curves pass through the middle of the data.
STARTS: dict[str, dict[str, float]] = {
    "null": {"alpha": 100},
    "linearm": {"alpha": 15},
    "hyperm": {"alpha": 60, "b": 0.3},
    "hyperAm": {"alpha": 15, "b": 0.1},
    "rickerm": {"alpha": 30, "b": 0.01},
    "rickerAm": {"alpha": 8, "b": 0.005},
}


@cache
def recruitment_fit(name: str, last_year: int = LAST_YEAR) -> Fit:
    """Fit one of the six recruitment models to the survey."""
    data = stock_and_recruits(last_year)
    return fit_curve(RECRUITMENT[name], data["A"], data["R"], STARTS[name])
