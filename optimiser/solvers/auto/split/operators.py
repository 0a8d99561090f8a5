"""The operators on a split."""

from layouts.base.kernels import lean_kernel
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Ints
from optimiser.solvers.auto.split.hatches import Hatches
from optimiser.solvers.auto.split.stints import (
    BEGAN,
    BOXES,
    HATCH,
    TAKER,
    Split,
    part_stint,
    shift_stint,
    swap_stints,
    take_boxes,
)
from optimiser.solvers.frame.random_numbers import Stream, below, uniform

_NONE = -1


@lean_kernel
def _draw_stint(split: Split, stream: Stream, column: int, value: int, but_not: int) -> int:
    """One of the stints that have this value in this column, or _NONE."""
    count = 0
    for stint in range(split.length[0]):
        count += split.stints[stint, column] == value and stint != but_not
    skipped = below(stream, count)
    for stint in range(split.length[0]):
        if split.stints[stint, column] == value and stint != but_not:
            if skipped == 0:
                return stint
            skipped -= 1
    return _NONE


@lean_kernel
def _draw_place(split: Split, stream: Stream, stint: int) -> int:
    """For a new stint: the front of the list, its end, beside `stint`, or anywhere."""
    drawn = uniform(stream)
    if drawn < 0.4:
        return 0 if drawn < 0.2 else split.length[0]
    return stint + below(stream, 2) if drawn < 0.6 else below(stream, split.length[0] + 1)


@lean_kernel
def _draw_few(stream: Stream, most: int) -> int:
    """From 1 to `most`, with each order of magnitude as likely."""
    return int((most + 1) ** uniform(stream))


@lean_kernel
def _stint_towards(split: Split, stream: Stream, crane: int, step: int) -> int:
    """Mostly the crane's stint that lies furthest to that side."""
    stints, chosen, furthest = split.stints, _NONE, -1e18
    blur = 1.0 if uniform(stream) < 0.6 else 4.0
    for stint in range(split.length[0]):
        if stints[stint, TAKER] == crane:
            far = step * stints[stint, HATCH] + blur * uniform(stream)
            if far > furthest:
                chosen, furthest = stint, far
    return chosen


@lean_kernel
def _hand_over(split: Split, stream: Stream, stint: int, boxes: int, taker: int) -> None:
    """The boxes mostly join a stint that the taker has in that hatch, if it has one."""
    stints = split.stints
    for other in range(split.length[0]):
        if stints[other, TAKER] == taker and stints[other, HATCH] == stints[stint, HATCH] and uniform(stream) < 0.85:
            stints[other, BOXES] += boxes
            take_boxes(split, stint, boxes)
            return
    part_stint(split, stint, boxes, taker, _draw_place(split, stream, stint))


@lean_kernel
def _pass_work(split: Split, stream: Stream, giver: int, taker: int, boxes: int) -> None:
    """Work passes from one crane to another through those between them. With 0 `boxes`, a whole stint does."""
    step = 1 if taker > giver else -1
    for crane in range(giver, taker, step):
        stint = _stint_towards(split, stream, crane, step)
        if stint != _NONE:
            boxes = min(boxes, split.stints[stint, BOXES]) if boxes else split.stints[stint, BOXES]
            _hand_over(split, stream, stint, boxes, crane + step)


@lean_kernel
def _share_anew(split: Split, stream: Stream, stint: int, ends_s: Floats, cycle_s: float) -> None:
    cranes, giver, drawn = len(ends_s), split.stints[stint, TAKER], uniform(stream)
    if drawn < 0.3:
        for crane in range(cranes):
            giver = crane if ends_s[crane] > ends_s[giver] else giver
    taker = (giver + 1 + below(stream, cranes - 1)) % cranes
    if uniform(stream) < 0.6:
        taker = giver + (1 if taker > giver else -1)
    if drawn < 0.15:
        boxes = 1 + int(uniform(stream) * max(0.0, ends_s[giver] - ends_s[taker]) / cycle_s / 2)
    else:
        boxes = _draw_few(stream, split.stints[stint, BOXES]) if uniform(stream) < 0.7 else 0
    _pass_work(split, stream, giver, taker, boxes)
    if uniform(stream) < 0.25:
        _pass_work(split, stream, taker, giver, boxes)


@lean_kernel
def _first_layer(hatches: Hatches, split: Split, stint: int) -> int:
    """How many boxes the stint begins with in one layer."""
    hatch = split.stints[stint, HATCH]
    place = hatches.starts[hatch]
    for earlier in range(stint):
        place += split.stints[earlier, BOXES] * (split.stints[earlier, HATCH] == hatch)
    return min(split.stints[stint, BOXES], hatches.layer_ends[split.ways[hatch], place] - place)


@lean_kernel
def _reverse_work(stints: Ints, first: int, last: int) -> None:
    """The crane of both of these stints does them, and its own between them, in the opposite order."""
    crane = stints[first, TAKER]
    while first < last:
        if stints[first, TAKER] != crane:
            first += 1
        elif stints[last, TAKER] != crane:
            last -= 1
        else:
            swap_stints(stints, first, last)
            first, last = first + 1, last - 1


@lean_kernel
def _sort_by_time(split: Split) -> None:
    """It seldom changes a time, but it brings together in the list the stints that other changes should swap."""
    stints = split.stints
    for stint in range(1, split.length[0]):
        while stint > 0 and stints[stint - 1, BEGAN] > stints[stint, BEGAN]:
            if stints[stint - 1, HATCH] == stints[stint, HATCH]:
                break
            swap_stints(stints, stint - 1, stint)
            stint -= 1


@inlined_kernel
def change_split(hatches: Hatches, split: Split, ends_s: Floats, stream: Stream) -> None:
    """Makes one change. `ends_s` says when each crane ends under the split as it is."""
    stints, stint, drawn = split.stints, below(stream, split.length[0]), uniform(stream)
    hatch, boxes, crane = stints[stint, HATCH], stints[stint, BOXES], stints[stint, TAKER]
    if drawn < 0.35 and len(ends_s) > 1:
        _share_anew(split, stream, stint, ends_s, max(1e-6, hatches.worked_s[0, -1] / hatches.starts[-1]))
    elif drawn < 0.5:
        other = _draw_stint(split, stream, HATCH, hatch, stint)
        if other != _NONE:
            moved = boxes if uniform(stream) < 0.4 else _draw_few(stream, boxes)
            stints[other, BOXES] += moved
            take_boxes(split, stint, moved)
    elif drawn < 0.73:
        shift_stint(stints, stint, below(stream, split.length[0]))
    elif drawn < 0.83:
        other = _draw_stint(split, stream, TAKER, crane, stint)
        if other != _NONE:
            _reverse_work(stints, min(stint, other), max(stint, other))
    elif drawn < 0.92:
        lower = _first_layer(hatches, split, stint) if uniform(stream) < 0.6 else 1 + below(stream, boxes)
        place = below(stream, split.length[0] + 1)
        part_stint(split, stint, lower if place <= stint or lower == boxes else boxes - lower, crane, place)
    elif drawn < 0.98:
        split.ways[hatch] = 1 - split.ways[hatch]
    else:
        _sort_by_time(split)
