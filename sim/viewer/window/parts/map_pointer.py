"""Goes between the window's points and the metres of one map, for what is drawn and dragged over it."""

from collections.abc import Callable
from dataclasses import dataclass

from pygame import Rect

from layouts.terminal.parts import Point
from sim.viewer.camera import Bounds
from sim.viewer.canvas import Canvas
from sim.viewer.paint.lines import Paths
from sim.viewer.theme import Colour, ink_on
from sim.viewer.window.widgets.pen import SMALL, Pen


@dataclass(frozen=True, slots=True)
class MapPointer:
    """One map as it is drawn in this frame."""

    pen: Pen
    canvas: Canvas
    area: Rect

    def to_m(self, point: Point, strip_y: float | None = None) -> Point:
        """On a folded quay, in the strip that lies under the point, or else at `strip_y`."""
        (left, top), scale = self.area.topleft, self.pen.scale
        camera = self.canvas.camera.unfolded_at(((point[1] if strip_y is None else strip_y) - top) * scale)
        return camera.to_m((point[0] - left) * scale, (point[1] - top) * scale)

    def to_points(self, x_m: float, y_m: float) -> Point:
        x_px, y_px = self.canvas.camera.to_px(x_m, y_m)
        return self.area.left + x_px / self.pen.scale, self.area.top + y_px / self.pen.scale

    def rect(self, bounds_m: Bounds) -> Rect:
        (left, bottom), (right, top) = self.to_points(*bounds_m[:2]), self.to_points(*bounds_m[2:])
        return Rect(round(left), round(top), max(1, round(right) - round(left)), max(1, round(bottom) - round(top)))

    def dragging(self, move: Callable[[Point, Point, object], object]) -> Callable[[float, float], None]:
        """A control's `drag`. `move` is given where it began and where it is, in metres, and a token of this drag."""
        began: list[Point] = []

        def drag(right: float, down: float) -> None:
            x, y = self.pen.pointer
            if not began:
                began.append((x - right, y - down))
            x, y = min(max(x, self.area.left), self.area.right), min(max(y, self.area.top), self.area.bottom)
            move(self.to_m(began[0]), self.to_m((x, y), began[0][1]), began)

        return drag

    def line(self, points_m: list[Point], colour: Colour, width: float = 2) -> None:
        self.canvas.lines(Paths.through([points_m]), [colour], width * self.pen.scale)

    def tag(self, words: str, at: Point, colour: Colour | None = None, align: float = 0.5) -> Rect:
        """Words on a small plate, which is kept within the map."""
        pen, width = self.pen, self.pen.width(words, SMALL, True) + 16
        plate = Rect(at[0] - align * width, at[1] - 10, width, 20).clamp(self.area.inflate(-8, -8))
        pen.plate(plate, colour or pen.theme.panel, radius=10)
        pen.text(words, *plate.center, SMALL, ink_on(colour) if colour else pen.tone(0.85), True, 0.5)
        return plate


def corners_of(one: Point, opposite: Point) -> list[Point]:
    return [one, (opposite[0], one[1]), opposite, (one[0], opposite[1])]
