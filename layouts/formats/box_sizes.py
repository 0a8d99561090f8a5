"""A box's length, from a list's size column or its ISO 6346 type code."""

import re
from functools import lru_cache

from layouts.base.names import folded
from layouts.formats.place_numbers import as_typed
from layouts.formats.tables.choosing import SurveyedColumn
from layouts.formats.tables.headers import Claim

# The first character of an ISO code is the length, and the second the height: 45G1 is a high 40 ft box.
_ISO_CODE = re.compile(r"([24l9])[0-9c-fl-p](?:[abghkprstuv][0-9a-z]|[0-9]{2})")
_ISO_LENGTH_FT = {"2": 20, "4": 40, "l": 45, "9": 45}
_FEET = re.compile(r"[a-z]{0,4}[-/]?(20|40|45)(?:[.,]0+)?(?![0-9])\D{0,20}(?:[89]6)?")
# Terminals write a 45 ft high cube so, though ISO 6346 would read some of these as 40 ft.
_TRADE_NAME = re.compile(r"45(?:hc|hq|hw|pw|ft)")
_TYPE_CODE = re.compile(r"[24L][0-9][A-Z][0-9]|(?:20|40|45)[' ]?[A-Z]{2}")


@lru_cache(maxsize=1024)
def size_ft(text: str) -> int | None:
    """20, 40 or 45, from "40", "40'HC", "20DV" or "22G1". None for any other text."""
    plain = folded(as_typed(text))
    if (code := _ISO_CODE.fullmatch(plain)) and not _TRADE_NAME.fullmatch(plain):
        return _ISO_LENGTH_FT[code[1]]
    feet = _FEET.fullmatch(plain)
    return int(feet[1]) if feet else None


def judge_sizes(column: SurveyedColumn, claim: Claim) -> Claim:
    if claim > Claim.NONE:
        return claim if column.share(size_ft) > 0.5 else Claim.NONE
    # A bare 20, or 2200, may be a weight.
    return (
        Claim.BY_VALUES if column.share(lambda text: size_ft(text) and _TYPE_CODE.fullmatch(text)) > 0.9 else Claim.NONE
    )
