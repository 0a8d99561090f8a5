"""The small plates that name things, and the sign of each state, so that no state is told by colour alone."""

from functools import cache

from pygame import Surface

from agents.records import State
from sim.analysis.shown_states import DIGGING
from sim.viewer.canvas import Canvas
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.paint.shapes import card
from sim.viewer.paint.stamps import Part, Stamp, bar, disc
from sim.viewer.theme import Colour, ink_on

_WIDEST_PX = 260


@cache
def _sign(state: int, ink: Colour) -> Stamp:
    """In a square of side 1."""
    arm = ((-0.46, 0.29), (-0.29, 0.46), (0.46, -0.29), (0.29, -0.46))
    blade = ((-0.36, 0.05), (0.36, 0.05), (0.36, -0.28), (0, -0.62), (-0.36, -0.28))
    parts: dict[int, list[Part]] = {
        State.IDLE: [bar(0, 0, 0.68, 0.68, ink)],
        State.WORKING: [Part(((-0.42, 0.1 * way), (0.42, 0.1 * way), (0, 0.55 * way)), ink) for way in (1, -1)],
        State.TRAVELLING: [Part(((-0.3, 0.45), (0.48, 0), (-0.3, -0.45)), ink)],
        State.WAITING: [bar(x, 0, 0.26, 0.86, ink) for x in (-0.23, 0.23)],
        State.BLOCKED: [Part(arm, ink), Part([(-x, y) for x, y in arm], ink)],
        State.BROKEN: [bar(0, 0.2, 0.26, 0.66, ink), disc(0, -0.42, 0.15, ink)],
        DIGGING: [bar(0, 0.22, 0.16, 0.6, ink), bar(0, 0.5, 0.5, 0.16, ink), Part(blade, ink)],
    }
    return Stamp(parts[state])


class Badges:
    """Draws the name plates and the signs of the states, and keeps them for reuse."""

    def __init__(self) -> None:
        self._made = SurfaceCache(6 << 20)

    def plate(
        self,
        canvas: Canvas,
        text: str,
        colour: Colour,
        size: float = 13,
        sign: int | None = None,
        ink: Colour | None = None,
    ) -> Surface:
        """A rounded plate with a state's sign, some words, or both."""
        key = (text, colour, size, sign, canvas.ui, ink)
        return self._made.get(key) or self._made.put(
            key, _plate(canvas, text, colour, ink or ink_on(colour), size * canvas.ui, sign)
        )

    def state(self, canvas: Canvas, state: int, text: str = "") -> Surface:
        """A machine that is under way needs no sign beside its name, and its plate is kept quiet."""
        theme = canvas.theme
        if text and state == State.TRAVELLING:
            return self.plate(canvas, text, theme.panel)
        return self.plate(canvas, text, theme.states[state], 13 if text else 11.5, state)

    def on_the_map(self, canvas: Canvas, state: int, text: str = "") -> Surface:
        """Only trouble has a plate in the colour of its state. Ordinary work and waits just tint the sign."""
        if state in (State.BLOCKED, State.BROKEN, State.TRAVELLING):
            return self.state(canvas, state, text)
        theme, key = canvas.theme, (state, text, canvas.ui, canvas.theme)
        return self._made.get(key) or self._made.put(
            key,
            _plate(
                canvas, text, theme.panel, theme.text, (13 if text else 11.5) * canvas.ui, state, theme.states[state]
            ),
        )


def _plate(
    canvas: Canvas,
    text: str,
    colour: Colour,
    ink: Colour,
    size_px: float,
    sign: int | None,
    sign_ink: Colour | None = None,
) -> Surface:
    height = round(size_px * 1.5)
    words = canvas.lettering.line(text, size_px, ink, True, _WIDEST_PX * canvas.ui) if text else None
    sign_px = 0 if sign is None else size_px * (0.98 if text else 0.9)
    content = sign_px + (words.width if words else 0)
    width = max(height, round(content + size_px * 0.85)) if words else height
    plate = card((width, height), height / 2, colour)
    left = (width - content) / 2
    if sign is not None:
        canvas.printer.print(
            plate, _sign(sign, sign_ink or ink), left + sign_px * (0.4 if words else 0.5), height / 2, size_px * 0.68
        )
    if words:
        plate.blit(words, (round(left + sign_px), (height - words.height + 1) // 2))
    return plate
