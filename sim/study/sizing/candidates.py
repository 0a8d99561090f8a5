"""`--size KEY=LOW..HIGH`: the key that is sized, and the values that it may take."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from layouts.base.errors import InputError
from sim.study.sweeps import Sweep

MOST_RUNS = 5000
"""Values times seeds. The search holds some thousand guesses at each of these runs."""

_KEY_OF_WORD = {"fleet": "agvs.count", "agvs": "agvs.count", "cranes": "quay_cranes.count"}
_NUMBER = r"\s*(-?\d{1,9}(?:\.\d{1,9})?)\s*"
_MOST_WHOLE_STEPS, _MOST_FINE_STEPS = 100, 30


def key_of(text: str) -> str:
    key = text.partition("=")[0].strip()
    return _KEY_OF_WORD.get(key.lower(), key)


def value_in(keys: Mapping[str, Any], dotted: str) -> object:
    """What a scenario has under a key as `--set` takes it. None if it has nothing there."""
    found: Any = keys
    try:
        for part in dotted.split("."):
            found = found[int(part) - 1 if part.isdecimal() else part]
    except (LookupError, TypeError):
        return None
    return found


def parse_candidates(text: str, own: object, seeds: int) -> Sweep:
    """In the order in which they are preferred. Without a range, they go up to twice the scenario's `own` value."""
    key, (_, equals, given) = key_of(text), text.partition("=")
    if own is not None and type(own) not in (int, float):
        raise InputError(f"--size {key}: that key does not take a number. Compare its values with --sweep.")
    if equals:
        found = re.fullmatch(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?", given)
        if not found or Decimal(found[1]) == Decimal(found[2]) or Decimal(found[3] or 1) <= 0:
            raise InputError(
                f'--size "{text}": give two different ends, and a step above 0 if you wish, as in --size fleet=4..20 '
                "or --size agvs.loaded_m_s=2..6:0.25."
            )
        first, last = Decimal(found[1]), Decimal(found[2])
        is_whole = not isinstance(own, float) and first % 1 == last % 1 == 0
        step = Decimal(found[3]) if found[3] else _step(abs(last - first), is_whole)
    elif isinstance(own, int | float) and own > 0:
        last = 2 * Decimal(str(own))
        first = step = _step(last, isinstance(own, int))
    else:
        raise InputError(f"--size {key}: the scenario has no value to start from. Give a range, as in {key}=1..20.")
    count = int(abs(last - first) / step) + 1
    if count < 2:
        raise InputError(f'--size "{text}": the step is longer than the range. Give a shorter one.')
    if count * seeds > MOST_RUNS:
        raise InputError(
            f'--size "{text}": {count:,} values on {seeds:,} seeds are {count * seeds:,} runs to choose from, and the '
            f"limit is {MOST_RUNS:,}. Give a narrower range, a longer step or fewer --seeds."
        )
    step = step.copy_sign(last - first)
    return Sweep(key, tuple(f"{(first + number * step).normalize():f}" for number in range(count)))


def _step(span: Decimal, is_whole: bool) -> Decimal:
    """The least of 1, 2 and 5 times a power of ten that does not give too many values."""
    steps = (Decimal(digit).scaleb(power) for power in range(0 if is_whole else -9, 12) for digit in (1, 2, 5))
    return next(step for step in steps if span / step <= (_MOST_WHOLE_STEPS if is_whole else _MOST_FINE_STEPS))
