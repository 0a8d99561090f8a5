"""Whether a try's gain over another holds on other seeds."""

from typing import NamedTuple

from layouts.base.errors import InputError
from sim.study.experiments.estimates import Rows, change_percent
from sim.viewer.window.state.tries import Try
from sim.viewer.window.state.watched_files import stamps_of

SEEDS = range(90_001, 90_011)
"""They are none that a user is likely to have chosen the try by. Their number is fixed, since one who adds seeds until
the answer pleases will find gains that are not there."""


class Verdict(NamedTuple):
    """What the repeats say, and whether that is a proven gain (1), a proven loss (-1) or neither."""

    text: str
    sign: int


def check_repeatable(one: Try) -> None:
    if one.run.settings.schedule:
        raise InputError(
            f"Try {one.number} plays a given schedule, which fits only its own cargo. "
            "Choose a solver in the Change tab, and run again."
        )
    for path, stamp in stamps_of(one.stamps).items():
        if stamp != one.stamps[path]:
            raise InputError(
                f"{path} has changed since try {one.number} was made, so that try cannot be made again. "
                "Use a later one, and make another the baseline if this one is."
            )


def verdict(one: Try, base: Try) -> Verdict | None:
    """None until both have been repeated. The interval is the study's."""
    before, after = (
        Rows([{"seed": seed, "end_s": end_s} for seed, end_s in side.makespans_s.items()]) for side in (base, one)
    )
    change = None if one is base else change_percent(before, after, "end_s", ("seed",))
    if change is None or change.margin is None:
        return None
    figure = f"{abs(change.mean):.1f} ± {change.margin:.1f}% {'later' if change.mean > 0 else 'sooner'}"
    sign = (1 if change.mean < 0 else -1) * change.beyond_noise
    finding = {1: "The gain is beyond the noise", 0: "It is within the noise", -1: "The loss is beyond the noise"}[sign]
    return Verdict(f"{finding}: {figure} than try {base.number} over {len(one.makespans_s)} fresh seeds.", sign)
