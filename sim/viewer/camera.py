"""The one mapping between metres on the terminal and pixels on a surface."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from layouts.terminal.parts import Point

Bounds = tuple[float, float, float, float]
"""West, seaward, east and inland limits, in metres."""

Size = tuple[int, int]
Along = TypeVar("Along", float, NDArray[np.float64])

NARROWEST_M = 45.0
WIDEST_M = 20_000.0
"""The limits of zoom, as the metres that the picture's height spans."""


class Placed(Protocol):
    """Anything that has a place on the terminal."""

    @property
    def x_m(self) -> float: ...
    @property
    def y_m(self) -> float: ...


Thing = TypeVar("Thing", bound=Placed)


class Strip(NamedTuple):
    """One stretch of a folded quay: where it begins in the picture, and the camera of a surface of its own size."""

    top_px: int
    camera: "Camera"


@dataclass(frozen=True)
class Camera:
    """Maps metres on the terminal to pixels on a surface, and back.

    It looks straight down, with inland at the top. Pixels count from the top left of the surface.

    The overview of a long quay is folded into `strips`, one under another. Any move of the camera unfolds it.
    """

    x_m: float  # at the middle of the picture
    y_m: float
    px_per_m: float
    size: Size
    strips: tuple[Strip, ...] = ()

    @classmethod
    def fit(
        cls,
        bounds_m: Bounds,
        size: Size,
        margins_px: tuple[float, float, float, float] = (0, 0, 0, 0),
        within_limits: bool = True,
    ) -> "Camera":
        """The closest view of all of `bounds_m` that leaves margins at the left, top, right and bottom."""
        west, seaward, east, inland = bounds_m
        left, top, right, bottom = margins_px
        across = max(1, size[0] - left - right) / max(east - west, 1)
        down = max(1, size[1] - top - bottom) / max(inland - seaward, 1)
        scale = _within_limits(min(across, down), size) if within_limits else min(across, down)
        middle = cls((west + east) / 2, (seaward + inland) / 2, scale, size)
        return middle.panned((left - right) / 2, (top - bottom) / 2)

    def to_px(self, x_m: Along, y_m: Along) -> tuple[Along, Along]:
        return self.x_px(x_m), self.y_px(y_m)

    def x_px(self, x_m: Along) -> Along:
        return (x_m - self.x_m) * self.px_per_m + self.size[0] / 2

    def y_px(self, y_m: Along) -> Along:
        return (self.y_m - y_m) * self.px_per_m + self.size[1] / 2

    def to_m(self, x_px: float, y_px: float) -> Point:
        return self.x_m + (x_px - self.size[0] / 2) / self.px_per_m, self.y_m - (
            y_px - self.size[1] / 2
        ) / self.px_per_m

    @cached_property
    def origin_px(self) -> Point:
        """Where x = 0 and y = 0 lies."""
        return self.to_px(0.0, 0.0)

    @cached_property
    def bounds_m(self) -> Bounds:
        """All that is in view."""
        return *self.to_m(0, self.size[1]), *self.to_m(self.size[0], 0)

    def sees(self, x_m: float, y_m: float, reach_m: float = 0) -> bool:
        """Whether anything within `reach_m` of a point may be in view."""
        if self.strips:
            return any(strip.camera.sees(x_m, y_m, reach_m) for strip in self.strips)
        half = 0.5 / self.px_per_m
        return (
            abs(x_m - self.x_m) <= self.size[0] * half + reach_m
            and abs(y_m - self.y_m) <= self.size[1] * half + reach_m
        )

    def in_view(self, things: Iterable[Thing], reach_m: float = 0) -> list[Thing]:
        """Those that an unfolded camera `sees`."""
        west, seaward, east, inland = self.bounds_m
        west, seaward, east, inland = west - reach_m, seaward - reach_m, east + reach_m, inland + reach_m
        return [thing for thing in things if west <= thing.x_m <= east and seaward <= thing.y_m <= inland]

    def unfolded_at(self, y_px: float) -> "Camera":
        """The camera that keeps the strip at a row of pixels as it is, and has only that one."""
        return self._unfolded(lambda strip: abs(strip.top_px + strip.camera.size[1] / 2 - y_px))

    def unfolded_near(self, x_m: float) -> "Camera":
        """The same, for the strip that shows a place along the quay."""
        return self._unfolded(lambda strip: abs(strip.camera.x_m - x_m))

    def _unfolded(self, distance: Callable[[Strip], float]) -> "Camera":
        if not self.strips:
            return self
        top_px, camera = min(self.strips, key=distance)
        return Camera(*camera.to_m(self.size[0] / 2, self.size[1] / 2 - top_px), camera.px_per_m, self.size)

    def panned(self, right_px: float, down_px: float) -> "Camera":
        """The camera after the picture has been dragged by so many pixels."""
        return self.centred_on(self.x_m - right_px / self.px_per_m, self.y_m + down_px / self.px_per_m)

    def zoomed(self, factor: float, about_px: Point | None = None) -> "Camera":
        """Closer by `factor`, within limits. What lies under `about_px`, or else in the middle, stays there."""
        if self.strips:
            return self.unfolded_at(about_px[1] if about_px else self.size[1] / 2).zoomed(factor, about_px)
        closer = replace(self, px_per_m=_within_limits(self.px_per_m * factor, self.size))
        if about_px is None:
            return closer
        x_px, y_px = closer.to_px(*self.to_m(*about_px))
        return closer.panned(about_px[0] - x_px, about_px[1] - y_px)

    def centred_on(self, x_m: float, y_m: float) -> "Camera":
        return Camera(float(x_m), float(y_m), self.px_per_m, self.size)

    def resized(self, size: Size) -> "Camera":
        """The same middle and scale on a surface of another size."""
        return self if size == self.size else replace(self, size=size, strips=())

    def kept_over(self, bounds_m: Bounds) -> "Camera":
        """The camera with its middle moved inside `bounds_m`, so that the terminal cannot be lost from view."""
        west, seaward, east, inland = bounds_m
        return self.centred_on(min(max(self.x_m, west), east), min(max(self.y_m, seaward), inland))


def _within_limits(px_per_m: float, size: Size) -> float:
    height = max(1, size[1])
    return min(max(px_per_m, height / WIDEST_M), height / NARROWEST_M)
