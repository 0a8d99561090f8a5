"""How long boxes stay in the yard."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from layouts.base.errors import InputError
from layouts.demand.calls import DAY_S

CUT_OFF = 3  # times the mean
_SIGMA = 0.6  # of the logarithm; assumed
_LONGEST_MEAN_D = 60


@dataclass(frozen=True, slots=True)
class Dwells:
    """The means are ConFlowGen's for full boxes, from one operator. The share is assumed."""

    import_dwell_d: float = 3.0
    export_dwell_d: float = 6.5
    transship_dwell_d: float = 4.3
    transship_share: float = 0.2  # of the discharges

    def __post_init__(self) -> None:
        for name in ("import_dwell_d", "export_dwell_d", "transship_dwell_d"):
            if not 0 < (days := getattr(self, name)) <= _LONGEST_MEAN_D:
                raise InputError(f"{name} is {days:g}. Give a number of days above 0, and up to {_LONGEST_MEAN_D}.")
        if not 0 <= self.transship_share <= 1:
            raise InputError(f"transship_share is {self.transship_share:g}. Give a share from 0 to 1.")


def dwells_s(quantiles: NDArray[np.float64], mean_d: float) -> NDArray[np.float64]:
    """Of a lognormal that is cut off, and has this mean after the cut."""
    mu = _mu()
    below_cut = ndtr((math.log(CUT_OFF) - mu) / _SIGMA)
    return mean_d * DAY_S * np.exp(mu + _SIGMA * ndtri(quantiles * below_cut))


@cache
def _mu() -> float:
    """For a mean of 1. Each round divides by the mean that is left after the cut."""
    mu = 0.0
    for _ in range(30):
        cut = (math.log(CUT_OFF) - mu) / _SIGMA
        mu -= mu + _SIGMA**2 / 2 + math.log(ndtr(cut - _SIGMA) / ndtr(cut))
    return mu
