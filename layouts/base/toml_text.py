"""Parses a user's TOML, within limits. tomllib's memory grows with the square of the number of a key's parts."""

import re
import tomllib
from typing import Any

from layouts.base.limits import MAX_KEY_PARTS, MAX_TOML_ENTRIES

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
# Outside text and comments, a value has one dot at most. So more of them between two separators are a key's.
_LONG_KEY = re.compile(rf"\.(?:[^.=,\[\]{{}}\n]*+\.){{{MAX_KEY_PARTS - 1}}}")


def parse_toml(text: str) -> dict[str, Any]:
    """Raises a `ValueError` whose words follow a colon, as tomllib's do."""
    bare, blanked = _TEXT_OR_COMMENT.subn(lambda found: " " + "\n" * found[0].count("\n"), text, MAX_TOML_ENTRIES)
    if found := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, found.start()) + 1
        raise ValueError(f"A key has more dotted parts than the limit of {MAX_KEY_PARTS} (at line {line})")
    if blanked + sum(map(bare.count, ".=,[{")) >= MAX_TOML_ENTRIES:
        raise ValueError(f"It has more keys, values or comments than the limit of {MAX_TOML_ENTRIES:,}")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("Its brackets are nested too deeply") from None
