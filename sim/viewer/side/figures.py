"""The shapes of boxes and machines from the side, in metres about the middle of each one's underside."""

from functools import lru_cache
from typing import NamedTuple

from agents.records import State
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, BOX_WIDTH_M
from sim.viewer.canvas import Canvas
from sim.viewer.paint.stamps import Part, Stamp, bar, disc
from sim.viewer.scene.ground import RACK_ARMS_M, RACK_HALF_M, rack_colour
from sim.viewer.scene.machine_stamps import STRIPE_SHADE
from sim.viewer.side.profile import ARMG_HALF_M, SPREADER_M
from sim.viewer.side.scenery import sky
from sim.viewer.theme import BLACK, Colour, Theme, ink_on, mix

COVER_M = 0.6
_LEAST_NUMERAL_PX = 7


class BoxLook(NamedTuple):
    """How one box is painted."""

    colour: Colour
    discharge: bool = False
    pair: bool = False  # a second 20 ft box stands right behind it


def state_colour(theme: Theme, state: int) -> Colour:
    """A machine at work is plain, so that one that stands still stands out."""
    return theme.states[State.TRAVELLING if state == State.WORKING else state]


def draw_box(canvas: Canvas, y_m: float, z_m: float, look: BoxLook, width_m: float = BOX_WIDTH_M) -> None:
    """`width_m` is what shows from the side: a box's end on the quay, and its length in the yard."""
    canvas.stamp(_box(look, round(width_m, 1)), y_m, z_m + BOX_HEIGHT_M / 2)
    if look.pair and (size_px := 0.72 * BOX_HEIGHT_M * canvas.camera.px_per_m) >= _LEAST_NUMERAL_PX:
        numeral = canvas.lettering.line("2", size_px, ink_on(look.colour), True)
        x_px, y_px = canvas.camera.to_px(y_m, z_m + BOX_HEIGHT_M / 2)
        canvas.pictures([(numeral, (round(x_px - numeral.width / 2), round(y_px - numeral.height / 2)))])


@lru_cache(maxsize=2048)
def _box(look: BoxLook, width_m: float) -> Stamp:
    """A discharge has slanting stripes, as in the top view. Those on its end leave room for a numeral."""
    width_m, height_m = width_m - 0.12, BOX_HEIGHT_M - 0.14
    colour = look.colour
    if look.discharge:
        x, z, dark = width_m / 2 - 0.12, height_m / 2 - 0.12, mix(colour, BLACK, STRIPE_SHADE)
        if (count := round(width_m / 3)) < 2:
            leg = 0.85 if look.pair else 1.25
            stripes = [
                [(-x * way, z * way), ((leg - x) * way, z * way), (-x * way, (z - leg) * way)] for way in (1, -1)
            ]
        else:
            middles = ((stripe - (count - 1) / 2) * 2.8 for stripe in range(count))
            stripes = [[(y + 0.15, z), (y + 1.1, z), (y - 0.15, -z), (y - 1.1, -z)] for y in middles]
        return Stamp([bar(0, 0, width_m, height_m, colour), *(Part(stripe, dark) for stripe in stripes)])
    count = int((width_m - 0.8) / 0.9) if width_m > 2 * BOX_WIDTH_M else 0
    ribs = [bar((rib - (count - 1) / 2) * 0.9, 0, 0.25, 1.8, mix(colour, BLACK, 0.11)) for rib in range(count)]
    return Stamp([bar(0, 0, width_m, height_m, colour), *ribs])


def draw_free_cell(canvas: Canvas, y_m: float, z_m: float, colour: Colour) -> None:
    """The outline of a cell that is still to be filled."""
    canvas.stamp(_outline(colour), y_m, z_m + BOX_HEIGHT_M / 2)


@lru_cache(maxsize=64)
def _outline(colour: Colour) -> Stamp:
    width_m, height_m = BOX_WIDTH_M - 0.3, BOX_HEIGHT_M - 0.32
    # These are not marked upright, so that the inner part replaces the outer one at every scale.
    parts = bar(0, 0, width_m, height_m, colour, 0.42), bar(0, 0, width_m - 0.3, height_m - 0.3, colour, 0.05)
    return Stamp(part._replace(upright=False) for part in parts)


def draw_covers(canvas: Canvas, from_m: float, to_m: float, z_m: float) -> None:
    canvas.rectangle((from_m, z_m, to_m, z_m + COVER_M), canvas.theme.hatch_cover)


def draw_lifting_deck(canvas: Canvas, y_m: float, top_m: float, width_m: float, colour: Colour) -> None:
    """What an AGV raises from its deck, to take a box off a rack or to bring one over it."""
    canvas.rectangle((y_m - width_m / 2, max(top_m - 0.22, AGV_DECK_M), y_m + width_m / 2, top_m), colour)
    for share in (-0.38, -0.12, 0.12, 0.38):
        jack_m = y_m + share * width_m
        canvas.rectangle((jack_m - 0.2, AGV_DECK_M, jack_m + 0.2, top_m), colour)


@lru_cache(maxsize=4)
def rack(theme: Theme) -> Stamp:
    """The near side of one. An AGV stands behind it, and its rim keeps the two apart."""
    bars = [(0.0, AGV_DECK_M - 0.16, 2 * RACK_HALF_M, 0.32)]
    bars += [(y_m, AGV_DECK_M / 2, 0.4, AGV_DECK_M) for y_m in RACK_ARMS_M]
    bars += [(side * (RACK_HALF_M - 0.15), AGV_DECK_M, 0.3, 0.64) for side in (-1, 1)]
    rims = [bar(y_m, z_m - 0.04, width_m + 0.16, height_m + 0.08, sky(theme)) for y_m, z_m, width_m, height_m in bars]
    return Stamp([*rims, *(bar(*one, rack_colour(theme)) for one in bars)])


def draw_hoist(canvas: Canvas, y_m: float, z_m: float, trolley_m: float, width_m: float, state: int) -> None:
    """A trolley at the height `trolley_m`, its ropes, and a spreader that would hold a box with its underside at z."""
    theme, top = canvas.theme, z_m + BOX_HEIGHT_M
    rope_m, apart_m = max(0.06, 0.5 / canvas.camera.px_per_m), max(0.75, 0.22 * width_m)
    for rope in (y_m - apart_m, y_m + apart_m):
        canvas.rectangle((rope - rope_m, top + SPREADER_M, rope + rope_m, trolley_m), theme.steel)
    colour = state_colour(theme, state)
    canvas.stamp(_spreader(colour, width_m, apart_m), y_m, top)
    canvas.stamp(_trolley(colour, sky(theme), 2 * apart_m + 2.9), y_m, trolley_m)


@lru_cache(maxsize=64)
def _spreader(colour: Colour, width_m: float, apart_m: float) -> Stamp:
    head = bar(0, SPREADER_M + 0.12, 2 * apart_m + 0.4, 0.4, colour)
    return Stamp([bar(0, SPREADER_M / 2, width_m + 0.1, SPREADER_M, colour), head])


@lru_cache(maxsize=64)
def _trolley(colour: Colour, hub: Colour, length_m: float) -> Stamp:
    wheels = [disc(side * (length_m / 2 - 0.9), 0.85, 0.36, hub) for side in (-1, 1)]
    return Stamp([bar(0, 0.65, length_m + 0.4, 2.1, hub), bar(0, 0.65, length_m, 1.7, colour), *wheels])


@lru_cache(maxsize=1024)
def agv(body: Colour, tyre: Colour, width_m: float, along: float, length_m: float) -> Stamp:
    """An AGV that shows `width_m` of itself. `along` is 1 when it is seen from its side, and 0 from its end."""
    deck = bar(0, AGV_DECK_M - 0.5, width_m, 1.0, body)
    if along < 0.35:
        return Stamp([*(bar(side * (width_m / 2 - 0.55), 0.45, 0.75, 0.9, tyre) for side in (-1, 1)), deck])
    axles = [side * along * length_m * 0.3 for side in (-1, 1)]
    return Stamp([deck, *(part for y in axles for part in (disc(y, 0.72, 0.72, tyre), disc(y, 0.72, 0.3, body)))])


@lru_cache(maxsize=16)
def armg(theme: Theme, girder_m: float) -> Stamp:
    """An open frame, without its trolley."""
    steel, pale = mix(sky(theme), theme.steel, 0.62), mix(sky(theme), theme.steel, 0.3)
    parts: list[Part] = [bar(0, girder_m - 0.9, 2 * ARMG_HALF_M, 0.5, pale)]
    for side in (-ARMG_HALF_M, ARMG_HALF_M):
        parts += [bar(side, girder_m / 2 + 0.5, 1.0, girder_m - 1, steel), bar(side, 0.6, 2.6, 1.2, theme.dark_steel)]
    return Stamp([*parts, bar(0, girder_m + 0.7, 2 * ARMG_HALF_M + 2, 1.4, steel)])
