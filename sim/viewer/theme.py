"""The colours of the picture, read from `assets/themes`."""

import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from agents.records import State
from layouts.base.errors import InputError

Colour = tuple[int, int, int]
THEMES = ("dark", "light")
BLACK, WHITE = (0, 0, 0), (255, 255, 255)


@dataclass(frozen=True, eq=False)
class Theme:
    """One named set of colours, for the scenery, the machines' states, the cranes and the panels."""

    name: str
    water: Colour
    deep_water: Colour
    outside: Colour
    apron: Colour
    quay: Colour
    lane: Colour
    work_lane: Colour
    yard: Colour
    marking: Colour
    rail: Colour
    kerb: Colour
    hull: Colour
    deck: Colour
    hold: Colour
    hatch_cover: Colour
    house: Colour
    steel: Colour
    dark_steel: Colour
    shadow: float  # the share of light that a shadow takes away
    panel: Colour
    panel_edge: Colour
    text: Colour
    faint_text: Colour
    accent: Colour
    closed: Colour
    other_boxes: tuple[Colour, ...]
    cranes: tuple[Colour, ...]
    heat_blocked: tuple[Colour, ...]
    heat_occupancy: tuple[Colour, ...]
    heat_more: tuple[Colour, ...]  # This and the next: the two sides of a difference between runs.
    heat_less: tuple[Colour, ...]
    states: tuple[Colour, ...]  # indexed by `State`, and then that of DIGGING

    def other_box(self, shade: float) -> Colour:
        """The colour of a box that the run does not ship, for a number from 0 up to 1."""
        return self.other_boxes[int(shade * len(self.other_boxes))]

    def crane(self, index: int) -> Colour:
        """The colour of a quay crane and of its boxes. The colours repeat, but never between neighbours."""
        return self.cranes[index % len(self.cranes)]


@cache
def load_theme(name: str) -> Theme:
    if name not in THEMES:
        raise InputError(f'There is no theme "{name}". Choose {" or ".join(THEMES)}.')
    given = tomllib.loads((files("assets") / "themes" / f"{name}.toml").read_text(encoding="utf-8"))
    given["states"] = [given["states"][name] for name in (*(state.name.lower() for state in State), "digging")]
    return Theme(name, **{key: _colours(value) for key, value in given.items()})


def _colours(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_colours, value))
    return tuple(bytes.fromhex(value[1:])) if isinstance(value, str) else value


@lru_cache(maxsize=4096)
def mix(one: Colour, other: Colour, share: float) -> Colour:
    """Blends two colours. A `share` of 0 gives `one`, and 1 gives `other`."""
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(one, other, strict=True))
    return red, green, blue


def ink_on(colour: Colour) -> Colour:
    """Whichever of dark and white lettering stands out more on a colour."""
    light = sum(weight * (part / 255) ** 2.2 for weight, part in zip((0.2126, 0.7152, 0.0722), colour, strict=True))
    return (12, 18, 28) if light > 0.2 else WHITE
