"""Makes the pictures of docs/debugging.md by doing what the page says. It needs no screen, and takes some minutes.

python docs/pictures/make_debugging.py
"""

import time
from contextlib import closing
from pathlib import Path

import pygame
from PIL import Image

from sim.settings import Settings
from sim.viewer.window.input.actions import BY_KEY
from sim.viewer.window.painter import WindowPainter
from sim.viewer.window.state.layout_parts import Part
from sim.viewer.window.workspace import Workspace

HERE = Path(__file__).parent
SIZE = (1366, 768)


class Reader:
    """Presses the window's keys and buttons, and waits for what they start."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._painter, self._surface = workspace, WindowPainter(workspace), pygame.Surface(SIZE, 0, 32)

    def press(self, *keys: str) -> None:
        for key in keys:
            assert BY_KEY[key].offered(self.workspace), key
            BY_KEY[key].do(self.workspace)
            self.wait()

    def click(self, name: str) -> None:
        control = next(one for one in self._painter.pen.controls if one.name == name)
        assert control.click, name
        control.click()
        self.wait()

    def wait(self) -> None:
        """The first frame gives the camera its size, and then its move is let finish."""
        workspace = self.workspace
        while workspace.advance(1):
            time.sleep(0.02)
        while workspace.operations:
            time.sleep(0.2)
            workspace.advance(1)
        assert not any(message.kind == "error" for message in workspace.notifications.shown), (
            workspace.notifications.shown
        )
        workspace.notifications.shown.clear()
        for _ in range(2):
            self._painter.draw(self._surface, 1)
            workspace.advance(1)

    def photograph(self, name: str) -> None:
        self.wait()
        picture = Image.frombytes("RGB", SIZE, pygame.image.tobytes(self._surface, "RGB"))
        picture.save(HERE / f"debugging-{name}.webp", quality=88, method=6)


def walk_through(reader: Reader) -> None:
    workspace, editor = reader.workspace, reader.workspace.runs.editor
    jam = workspace.pane.analysis.places[0].worst
    workspace.playback.seek(jam.start_s)
    reader.press("2", "J", "U")
    reader.photograph("places")

    reader.press("N", "2", "I")
    reader.photograph("why")

    reader.press("H", "G")
    reader.photograph("late")

    reader.press("G", "Shift+E")
    editor.select(Part("highway", 1), 170)
    reader.press("Shift+T")
    reader.photograph("refused")

    reader.press("Ctrl+Z", "Shift+P")
    editor.fields["apron.lane_pitch_m"].put("7")
    reader.photograph("layout")

    reader.press("F5", "F6")
    reader.click("beside try 1")
    reader.press("-")
    reader.photograph("tries")

    reader.click("try 1")
    reader.click("beside try 2")
    reader.press("+", "F7")
    reader.photograph("cures")

    reader.press("F8", "F6", "Esc", "0")
    reader.click("beside try 1")
    reader.press("9")
    reader.photograph("cure")


def main() -> None:
    with closing(Workspace(Settings("rush"), "dark", 20, at_s=0)) as workspace:
        workspace.runs.begin()
        (reader := Reader(workspace)).wait()
        walk_through(reader)


if __name__ == "__main__":
    main()
