"""Reads the numbers of a run's scenario, which a changed file may have made anything."""

import numpy as np

from sim.trace.run import Run

CLOSE_S = 1e-4
ROUNDING_S = 0.05 + CLOSE_S  # nominal times are rounded to a tenth of a second


def figure(run: Run, section: str, key: str) -> np.float64:
    """NaN if it is not set, or is no number."""
    value = run.scenario[section].get(key)
    return np.float64(value if isinstance(value, int | float) and abs(value) < 1e30 else np.nan)
