"""A port's UN/LOCODE is two letters for its country and three for the place. Some senders give only the three."""

from collections import defaultdict
from collections.abc import Iterable

from layouts.formats.tables.columns import quoted

_MOST_SHOWN = 5


def port_code(text: str) -> str:
    return "".join(text.split()).upper()


def full_codes(codes: Iterable[str], notices: list[str]) -> dict[str, str]:
    """For each code that lacks its country, the only one among the others that it can stand for."""
    known = sorted(set(codes))
    of_place = defaultdict(list)
    for code in known:
        if len(code) == 5 and code[:2].isalpha():
            of_place[code[2:]].append(code)
    meanings = {code: of_place[code] for code in known if code in of_place}
    full = {code: some[0] for code, some in meanings.items() if len(some) == 1}
    if full:
        shown = [f"{quoted(short)} is read as {quoted(long)}" for short, long in full.items()][:_MOST_SHOWN]
        more = f", and so on for {len(full) - len(shown):,} more" if len(full) > len(shown) else ""
        notices.append(f"some port codes lack their country: {', '.join(shown)}{more}.")
    for code in [code for code in meanings if code not in full][:_MOST_SHOWN]:
        notices.append(
            f"the port code {quoted(code)} could be {' or '.join(map(quoted, meanings[code][:_MOST_SHOWN]))}, so it "
            "counts as a port of its own. Write it in full."
        )
    return full
