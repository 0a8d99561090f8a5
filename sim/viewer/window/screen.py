"""The system's window, and its pixels."""

import os
import sys

import pygame
from pygame import Surface

from layouts.base.errors import InputError
from layouts.terminal.parts import Point
from sim.viewer.camera import Size

LEAST_SIZE = (800, 480)
_LAYOUT_NEEDS = (1280, 660)
_ROOMY = (1700, 950)
_UNSEEN_DRIVERS = ("dummy", "offscreen", "evdev")
_NAMES_OF_A_SCREEN = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
_CURSORS = {
    "arrow": pygame.SYSTEM_CURSOR_ARROW,
    "hand": pygame.SYSTEM_CURSOR_HAND,
    "text": pygame.SYSTEM_CURSOR_IBEAM,
    "cross": pygame.SYSTEM_CURSOR_CROSSHAIR,
    "rows": pygame.SYSTEM_CURSOR_SIZENS,
}


def scale_for(size_px: Size, density: float) -> float:
    """How many pixels make a point of the layout.

    That is the screen's own density, but more in a large window and less in a cramped one.
    """
    roomy = max(density, min(size_px[0] / _ROOMY[0], size_px[1] / _ROOMY[1]))
    fitting = min(size_px[0] / _LAYOUT_NEEDS[0], size_px[1] / _LAYOUT_NEEDS[1])
    return max(0.4, int(min(roomy, fitting) * 20) / 20)


class Screen:
    """The operating system's window, with the surface to draw on and the mouse's cursor."""

    def __init__(self, size: Size | None) -> None:
        # Without this, Windows enlarges a blurred picture on a dense screen.
        os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")
        os.environ.setdefault("SDL_VIDEO_ALLOW_SCREENSAVER", "1")
        os.environ.setdefault("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1")
        try:
            if sys.platform == "linux" and not any(map(os.environ.get, _NAMES_OF_A_SCREEN)):
                raise pygame.error("DISPLAY is not set")  # SDL's own search would print errors of its own.
            pygame.display.init()
            if pygame.display.get_driver() in _UNSEEN_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
                raise pygame.error("no display answers")
            if pygame.display.get_driver() == "x11":
                # Else SDL sends each frame through OpenGL, which with no graphics card is slow and large.
                os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
            self.window = pygame.Window("quaysim", size or _opening_size(), resizable=True, allow_high_dpi=True)
        except pygame.error as error:
            pygame.display.quit()
            raise InputError(
                f"There is no screen to open a window on ({error}). "
                "Write a video instead: quaysim record feeder -o loading.mp4"
            ) from None
        self.window.minimum_size = LEAST_SIZE
        pygame.key.set_repeat(350, 45)
        pygame.key.stop_text_input()
        self.takes_text = False
        self._spare = Surface((1, 1), 0, 32)
        self._cursor = "arrow"

    @property
    def density(self) -> float:
        """Pixels to each of the units in which the system gives sizes and the mouse."""
        return self.window.get_surface().width / max(1, self.window.size[0])

    def to_px(self, position: Point) -> Point:
        return position[0] * self.density, position[1] * self.density

    def surface(self) -> Surface:
        """What to draw on: the window's own pixels, if they are laid out as the renderer needs."""
        own = self.window.get_surface()
        if own.get_bitsize() == 32 and own.get_masks() == self._spare.get_masks():
            return own
        if self._spare.size != own.size:
            self._spare = Surface(own.size, 0, 32)
        return self._spare

    def show(self, drawn: Surface) -> None:
        if drawn is self._spare:
            self.window.get_surface().blit(drawn, (0, 0))
        self.window.flip()

    def point_with(self, cursor: str) -> None:
        if cursor != self._cursor and pygame.display.get_driver() not in _UNSEEN_DRIVERS:
            self._cursor = cursor
            pygame.mouse.set_cursor(_CURSORS[cursor])

    def take_text(self, wanted: bool) -> None:
        """While text input is on, an input method such as Pinyin keeps the letter keys to itself."""
        if wanted != self.takes_text:
            self.takes_text = wanted
            (pygame.key.start_text_input if wanted else pygame.key.stop_text_input)()

    def close(self) -> None:
        self.window.destroy()
        pygame.display.quit()


def _opening_size() -> Size:
    """Most of the desktop, with room left for a title bar and a task bar."""
    width, height = pygame.display.get_desktop_sizes()[0]
    return max(LEAST_SIZE[0], min(round(width * 0.95), height * 2)), max(LEAST_SIZE[1], round(height * 0.87))
