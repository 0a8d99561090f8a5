"""Tells which pixels of a surface may differ from one frame to the next, from what was drawn in each."""

from collections.abc import Hashable, Iterable

from pygame import Rect, Surface

_WORTH_A_CALL_PX = 6000

_Mark = tuple[Hashable, int, int, int, int]
"""How a thing looks, and the left, top, width and height of the pixels that it may cover."""


class ChangedPixels:
    """Follows the frames that are drawn on one surface, or on parts of it. All that lies over the scenery is noted.

    A thing that has the same look and place as in the frame before changes no pixel.
    """

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self._before: dict[_Mark, None] = {}  # These are sets that keep their order.
        self._now: dict[_Mark, None] = {}
        self._renewed = [_place_of(surface)]
        self._spoilt = [_place_of(surface)]

    def note(self, part: Surface, look: Hashable, area: Rect) -> None:
        """Notes one thing that is drawn on a `part` of the surface. No two that differ may have the same `look`."""
        left, top = part.get_abs_offset()
        self._now[look, area.x + left, area.y + top, area.w, area.h] = None

    def note_pictures(self, part: Surface, pictures: Iterable[tuple[Surface, tuple[int, int] | Rect]]) -> None:
        """Each is its own look, so a picture must never be drawn on once it has been noted."""
        left, top = part.get_abs_offset()
        for picture, corner in pictures:
            self._now[picture, corner[0] + left, corner[1] + top, picture.width, picture.height] = None

    def note_scenery(self, part: Surface, area: Rect) -> None:
        """Notes that the scenery itself is new in an area."""
        self._renewed.append(area.move(part.get_abs_offset()))

    def spoilt(self, part: Surface) -> list[Rect]:
        """The areas of a part in which the frame before may have covered its scenery."""
        return _within(_place_of(part), self._spoilt)

    def end_frame(self) -> list[Rect]:
        """Returns the areas of the surface that may differ from the frame before."""
        before, now = self._before, self._now
        differing = [*(mark for mark in now if mark not in before), *(mark for mark in before if mark not in now)]
        changed = merged([*self._renewed, *(Rect(mark[1:]) for mark in differing)])
        self._before, self._now, self._renewed = now, {}, []
        self._spoilt = merged(Rect(mark[1:]) for mark in now)
        return _within(_place_of(self.surface), changed)


def _place_of(part: Surface) -> Rect:
    return Rect(part.get_abs_offset(), part.size)


def _within(place: Rect, areas: list[Rect]) -> list[Rect]:
    return [inside.move(-place.x, -place.y) for inside in map(place.clip, areas) if inside]


def merged(areas: Iterable[Rect]) -> list[Rect]:
    """Fewer rectangles that cover all of some others, and little more."""
    few: list[Rect] = []
    for area in filter(None, areas):
        for index in area.collidelistall(few):
            other = few[index]
            both = area.union(other)
            if both.w * both.h <= area.w * area.h + other.w * other.h + _WORTH_A_CALL_PX:
                few[index] = both
                break
        else:
            few.append(area)
    return few
