"""Fills in a call's length and work from what is given, and keeps count for the notices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from layouts.base.counts import counted
from layouts.base.errors import InputError
from layouts.demand import ship_sizes as sizes

_USUAL_LENGTH_M = 200.0
_SHARES = (
    f"{sizes.FEEDER_SHARE:.1%} of it comes off a ship of up to {sizes.LARGEST_FEEDER_TEU:,} TEU, and "
    f"{sizes.DEEP_SEA_SHARE:.1%} off a larger one (the middles of the ranges that ConFlowGen's example assumes)"
)


class Estimates:
    def __init__(self) -> None:
        self._made: dict[str, list[str]] = defaultdict(list)

    def work(self, given: Mapping[str, float], place: str) -> tuple[int, int]:
        """Her discharges and her loads."""
        off, on, moves = (int(given[name]) if name in given else None for name in ("discharges", "loads", "moves"))
        if off is not None and on is not None:
            return off, on
        if (known := on if off is None else off) is not None:
            if moves is None:
                self.note("As many loads as discharges are assumed", place, f"{known:,} of each")
            elif moves < known:
                raise InputError(f"{place}: {moves:,} moves in all are fewer than {known:,} one way. Correct either.")
            other = known if moves is None else moves - known
            return (other, known) if off is None else (known, other)
        if moves is not None:
            self.note("Half of the moves are assumed to be discharges", place, f"{moves // 2:,} of {moves:,}")
            return moves // 2, moves - moves // 2
        capacity = given.get("capacity_teu") or sizes.capacity_for_length(given.get("length_m", _USUAL_LENGTH_M))
        boxes = sizes.usual_discharges(capacity)
        if "length_m" in given:
            boxes = min(boxes, sizes.room(given["length_m"]))
        source = "the capacity" if "capacity_teu" in given else "a capacity that is assumed from the length"
        self.note(f"The work is estimated from {source}: {_SHARES}. As many go on", place, f"{boxes:,} boxes each way")
        return boxes, boxes

    def length_m(self, given: Mapping[str, float], cells: int, place: str) -> float:
        """`cells` are the 40 ft cells that her discharges or her loads fill, whichever are more."""
        length = given.get("length_m") or sizes.length_with_room(self._usual_length_m(given, cells), cells)
        if cells > sizes.room(length):
            raise InputError(
                f"{place}: a ship of {length:g} m has room for {sizes.room(length):,} boxes, but {cells:,} come off or "
                "go on. Correct her length or her work."
            )
        if "length_m" not in given:
            source = "capacity" if "capacity_teu" in given else "work" if _has_work(given) else ""
            how = f"estimated from the {source}, by an assumed table of ships' sizes" if source else "assumed"
            self.note(f"The length is {how}", place, f"{length:g} m")
        return length

    def note(self, what: str, place: str, value: str) -> None:
        self._made[what].append(f"{place}: {value}")

    def notices(self) -> Iterator[str]:
        for what, cases in self._made.items():
            yield f"{what}, for {counted(len(cases), 'call')} ({'the first is ' * (len(cases) > 1)}{cases[0]})."

    @staticmethod
    def _usual_length_m(given: Mapping[str, float], boxes: int) -> float:
        if "capacity_teu" in given or _has_work(given):
            return sizes.length_for_capacity(given.get("capacity_teu") or sizes.capacity_for_discharges(boxes))
        return _USUAL_LENGTH_M


def _has_work(given: Mapping[str, float]) -> bool:
    return bool(given.keys() & {"discharges", "loads", "moves"})
