"""What a picture shows, beyond the time and the camera."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from layouts.base.errors import InputError, did_you_mean
from sim.analysis.time_span import WHOLE_RUN, TimeSpan

OVERLAYS = {
    "claims": "Lane claims and occupancy now",
    "blocked": "Heat map of blocked time",
    "occupancy": "Heat map of lane occupancy",
    "routes": "Routes and lane directions",
    "why": "Why is it waiting?",
}
"""Each overlay's name, and what it shows."""

PANELS = ("clock", "progress", "measures", "legend", "scale_bar", "minimap", "labels")
"""The parts of the picture that can be left out: each is a field of `Options`."""


@dataclass(frozen=True, slots=True)
class Subject:
    """Something to select or follow, as an index into `run.units` or into `run.containers`.

    A box that stays in the yard is in neither, and has its row in the stock.
    """

    kind: Literal["unit", "box", "stock"]
    index: int


class Underlay(NamedTuple):
    """Those of the options that change what lies under the machines."""

    overlays: frozenset[str] = frozenset()
    heat_span: TimeSpan = WHOLE_RUN
    heat_difference: bool = False


@dataclass(frozen=True, slots=True)
class Options:
    """What the renderer puts in a picture: the theme, the overlays, the selection, the words and the cards."""

    theme: str = "dark"
    ui_scale: float | None = None  # 1 suits 1920 × 1080; None follows the size of the surface
    overlays: frozenset[str] = frozenset()  # of OVERLAYS; "why" explains the selection, or else the longest blocking
    selection: Subject | None = None
    title: str = ""
    subtitle: str = ""
    caption: str = ""
    clock: bool = True
    progress: bool = True
    measures: bool = True
    legend: bool = True
    scale_bar: bool = True
    minimap: bool = True  # appears only while much of the terminal is out of view
    labels: bool = True
    agvs: bool = True  # a heat map is easier to read without them
    side: int | None = None  # the quay crane whose side view is shown with the top view,
    side_alone: bool = False  # or in its place
    results: float = 0.0  # how far the card of the run's results has faded in, from 0 to 1
    heat_span: TimeSpan = WHOLE_RUN
    heat_difference: bool = (
        False  # Of runs side by side, each but the first shows how its heat differs from the first's.
    )

    @property
    def underlay(self) -> Underlay:
        return Underlay(self.overlays, self.heat_span, self.heat_difference)

    def scale_for(self, size: tuple[int, int]) -> float:
        """The size of text and lines, relative to that at 1920 × 1080."""
        room = min(size[0] / (1500 if size[0] > size[1] else 900), size[1] / 1080)
        # In a small picture text shrinks more slowly, or it could not be read.
        return self.ui_scale or max(0.4, room, room**0.75)


def check_overlays(names: frozenset[str], place: str) -> frozenset[str]:
    for name in sorted(names - OVERLAYS.keys()):
        raise InputError(
            f'{place}: there is no overlay "{name}".{did_you_mean(name, OVERLAYS)} Choose from {", ".join(OVERLAYS)}.'
        )
    return names
