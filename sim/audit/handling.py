"""The cranes take as long over each box as the scenario gives them.

Three things are compared: the time that a crane worked, which leaves out waits and breakdowns; the time that the box
was given, after variability; and its nominal time, before it. A run of the first release records only the first, which
is then compared with the scenario directly.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import Move
from sim.audit.armg_speeds import ArmgSpeeds
from sim.audit.armg_work import usual_fetches_s
from sim.audit.crane_work import Worked, worked_times
from sim.audit.figures import CLOSE_S, ROUNDING_S, figure
from sim.audit.positions import Floats, Positions
from sim.audit.sentences import more_such
from sim.trace.run import FIRST_TWIN, SECOND_TWIN, Run

NEVER = 30  # a draw counts as impossible if its chance is under e to the minus this, about 1e-13


class Allowed(NamedTuple):
    """For each box, the least and the most that one of its times may be."""

    least_s: Floats
    most_s: Floats

    def words(self, box: int) -> str:
        least, most = (f"{side[box]:,.1f}" for side in self)
        return f"{least} s" if least == most else f"{least} to {most} s"


def wrong_durations(run: Run, positions: Positions) -> Iterator[str]:
    """At most one problem for each of the eight times, since a wrong figure is usually wrong for every box."""
    by_scenario = _by_scenario(run)
    for name, worked in worked_times(run, positions).items():
        with np.errstate(all="ignore"):  # A changed file may hold any figure.
            problem = _problem(run, name, worked, by_scenario[name])
        if problem:
            yield problem


def _problem(run: Run, name: str, worked: Worked, scenario: Allowed) -> str | None:
    # Times are drawn once for each lift, and a hatch cover has only one.
    drawn = (run.boxes["twin"] != SECOND_TWIN) & ((run.boxes["move"] != Move.HATCH) | (name == "main_carry_s"))
    worked_s, whole = worked.times_s, worked.whole & drawn
    if not len(run.handling):
        return _beyond(run, name, worked_s, whole, scenario, ROUNDING_S, run.settings.variability, "the scenario")
    nominal_s, given_s = run.handling[name], run.varied_handling[name]
    nominal, given = Allowed(nominal_s, nominal_s), Allowed(given_s, given_s)
    to_work = Allowed(given.least_s * worked.fewest, given.most_s * worked.most)
    return (
        _beyond(run, name, worked_s, whole, to_work, CLOSE_S, 0, "the run's table of handling times")
        or _beyond(run, name, nominal_s, drawn, scenario, ROUNDING_S, 0, "the scenario")
        or _beyond(run, name, given_s, drawn, nominal, CLOSE_S, run.settings.variability, "its nominal time")
    )


def _beyond(
    run: Run,
    name: str,
    times_s: Floats,
    whole: NDArray[np.bool_],
    allowed: Allowed,
    close_s: float,
    variability: float,
    source: str,
) -> str | None:
    """Names the first box whose time cannot have come from what is allowed. One that is not `whole` may be short."""
    over, under = times_s / (allowed.most_s + close_s), (times_s + CLOSE_S) / np.maximum(allowed.least_s - close_s, 0)
    wrong = _too_high(over, 1, variability) | (whole & _too_low(under, 1, variability))
    varied = f", even with a variability of {variability:g}" if variability else ""
    if len(found := np.flatnonzero(wrong)):
        box, more = found[0], more_such(found)
        return (
            f"{run.containers[box]} has {name} = {times_s[box]:,.2f}, which does not fit the "
            f"{allowed.words(box)} of {source}{varied}.{more}"
        )
    count = int(whole.sum())
    if count and (
        _too_high(over[whole].mean(), count, variability) or _too_low(under[whole].mean(), count, variability)
    ):
        return f"The boxes have {name} = {times_s[whole].mean():,.2f} in the mean, which does not fit {source}{varied}."
    return None


def _too_high(ratio: Any, draws: int, variability: float) -> Any:
    return ~(ratio <= 1) & ~_likely(ratio, draws, variability)


def _too_low(ratio: Any, draws: int, variability: float) -> Any:
    return ~(ratio >= 1) & ~_likely(ratio, draws, variability)


def _likely(ratio: Any, draws: int, variability: float) -> Any:
    """Whether the mean of some gamma draws could be so many times their expected value, by Chernoff's bound."""
    return draws * (ratio - 1 - np.log(ratio)) < NEVER * np.square(variability)


@np.errstate(all="ignore")
def _by_scenario(run: Run) -> dict[str, Allowed]:
    fetch_s, drop_s = usual_fetches_s(run), ArmgSpeeds(run, run.boxes["block"]).drop_s
    is_cover = run.boxes["move"] == Move.HATCH
    # The drop of a twin lift is two drops and the second box's fetch, each rounded on its own.
    is_twin = run.boxes["twin"] == FIRST_TWIN
    drop_s = np.where(is_twin, 2 * drop_s + np.roll(fetch_s, -1), drop_s)[run.lifts]
    fetch_s, rounding_s = fetch_s[run.lifts], 2 * ROUNDING_S * is_twin[run.lifts]
    allowed = {"fetch_s": Allowed(fetch_s, fetch_s), "drop_s": Allowed(drop_s - rounding_s, drop_s + rounding_s)}
    for name in (f"{kind}_{move}_s" for kind in ("portal", "main") for move in ("pick", "carry", "return")):
        times_s = np.full(len(run.boxes), figure(run, "quay_cranes", name))
        spread = figure(run, "quay_cranes", "main_spread") if name in ("main_carry_s", "main_return_s") else 0
        allowed[name] = Allowed(times_s * (1 - spread), times_s * (1 + spread))
    for name, sides in allowed.items():
        for side_s in sides:
            side_s[is_cover] = figure(run, "quay_cranes", "hatch_cover_s") if name == "main_carry_s" else 0
    return allowed
