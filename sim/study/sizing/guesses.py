"""Guesses at the runs that were not made, from those that were: draws from a Gaussian process.

The logarithm of a run's measure is a curve over the values, which all seeds share, plus a curve of its own seed.
Neither has to rise or fall. How smooth they are, and how much a run strays from them, is fitted to the runs.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from sim.trace.replay import Floats, Indices

DRAWS = 2000

# What is expected of the `traits` of `_covariances`, give or take a factor of e. It counts while runs are few.
_EXPECTED = np.log([0.5, 1.0, 0.005, 0.03, 0.02, 0.3, 0.01, 1.0])
_FARTHEST = 5
_MOST_RUNS_FITTED = 200


def guess_tables(table: Floats, values: Floats) -> Floats:
    """`[draw, value, seed]`: the table, with a guess for each NaN. The same table gives the same guesses."""
    known, random = np.isfinite(table), np.random.default_rng(0)
    if known.all():
        return np.broadcast_to(table, (DRAWS, *table.shape))
    (of_value, of_seed), least = np.nonzero(known), table[known].min()
    shift = 0 if least > 0 else 1 - least
    logs = np.log(table[known] + shift)
    middle, places = logs.mean(), _places(values)
    fitted = random.permutation(len(logs))[:_MOST_RUNS_FITTED]
    shared, own = _fit(places, of_value[fitted], of_seed[fitted], logs[fitted] - middle)

    # Matheron's rule: a draw that knows no run is corrected by what it got wrong at those that were made.
    draws = np.linalg.cholesky(own) @ random.standard_normal((DRAWS, *table.shape))
    draws += (random.standard_normal((DRAWS, len(values))) @ np.linalg.cholesky(shared).T)[..., None]
    is_same_seed = np.arange(table.shape[1])[:, None] == of_seed
    to_known = shared[:, None, of_value] + own[:, None, of_value] * is_same_seed
    weights = cho_solve(cho_factor(to_known[known]), (logs - middle - draws[:, known]).T)
    draws += np.tensordot(weights, to_known, (0, 2))
    guesses = np.exp(draws + middle) - shift
    if (table[known] % 1 == 0).all():  # A count, whose goal may well be that it is 0.
        guesses = guesses.round()
    return np.where(known, table, guesses.clip(min=0) if least >= 0 else guesses)


def _places(values: Floats) -> Floats:
    """From 0 to 1, and by ratio, since a second AGV does more than a twentieth."""
    places = np.log(values if values.min() > 0 else values - values.min() + (np.ptp(values) or 1) / len(values))
    return np.asarray((places - places.min()) / (np.ptp(places) or 1))


def _covariances(places: Floats, traits: Floats) -> tuple[Floats, Floats]:
    """Between values: what runs on any seeds share, and what those on one seed share besides.

    The `curve` is Matérn's of order 3/2, with a `bump` at each value. A seed has its `luck` at every value, a `drift`
    that near values share, and `noise` in each run. These may grow over the range, as they do in a crowd of AGVs.
    """
    curve, reach, bump, luck, drift, drift_reach, noise, growth = traits
    gaps, same, scale = np.abs(places[:, None] - places), np.eye(len(places)), growth ** (2 * places - 1.5)
    far = 3**0.5 * gaps / reach
    shared = curve**2 * (1 + far) * np.exp(-far) + bump**2 * same
    return shared, np.outer(scale, scale) * (luck**2 + drift**2 * np.exp(-gaps / drift_reach) + noise**2 * same)


def _fit(places: Floats, of_value: Indices, of_seed: Indices, logs: Floats) -> tuple[Floats, Floats]:
    """The covariances that are likeliest, given the runs and what was expected."""
    pairs, is_same_seed = np.ix_(of_value, of_value), of_seed[:, None] == of_seed

    def surprise(offsets: Floats) -> float:
        shared, own = _covariances(places, np.exp(_EXPECTED + offsets))
        factor = cho_factor(shared[pairs] + own[pairs] * is_same_seed, check_finite=False)
        misfit = logs @ cho_solve(factor, logs, check_finite=False) + offsets @ offsets
        return float(misfit / 2 + np.log(factor[0].diagonal()).sum())

    bounds = [(-_FARTHEST, _FARTHEST)] * len(_EXPECTED)
    best = minimize(surprise, np.zeros_like(_EXPECTED), bounds=bounds, tol=1e-3, options={"eps": 1e-4})
    return _covariances(places, np.exp(_EXPECTED + best.x))
