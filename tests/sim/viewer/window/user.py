"""Works the real window from outside, by xdotool, while the test turns the window's loop."""

import subprocess
import time

import pygame

SIZE = (1366, 768)
PATIENCE_S = 20
WORK_PATIENCE_S = 400
"""Only a failing test waits so long. It leaves time to compile the kernels on a slow, loaded machine."""

X_KEYS = {
    "Space": "space",
    "Esc": "Escape",
    "Enter": "Return",
    "Backspace": "BackSpace",
    "PageUp": "Prior",
    "PageDown": "Next",
    "+": "plus",
    "=": "equal",
    "-": "minus",
    "/": "slash",
    "?": "question",
    ".": "period",
    "[": "bracketleft",
    "]": "bracketright",
}


def x_key(key):
    *held, name = [key] if key == "+" else key.split("+")
    return "+".join([*map(str.lower, held), X_KEYS.get(name, name.lower() if len(name) == 1 else name)])


def shorten_the_search(progress):
    """In a worker: the search for cures makes its real runs, but of fewer changes and seeds."""
    from sim.cure import proposals, search

    proposals.MOST_PROPOSALS, search.HELD_OUT_SEEDS = 1, range(100, 105)
    search.routing_proposal = search.fleet_proposal = lambda *_: None


class User:
    def __init__(self, window):
        self.window, self.workspace, self.pen = window, window.workspace, window.painter.pen

    def until(self, holds, working=False):
        began = idle_since = time.monotonic()
        while not holds():
            if busy := working or self.workspace.operations:
                idle_since = time.monotonic()
            in_time = time.monotonic() < min(began + WORK_PATIENCE_S, idle_since + PATIENCE_S)
            assert in_time, f"It never came to pass. The window says {self.workspace.notifications.shown}."
            time.sleep(0.02 if busy and time.monotonic() > began + 0.1 else 0.002)
            self.window.step()

    def settle(self):
        self.until(lambda: not (self.workspace.operations or self.workspace.view.gliding))
        self.window.draw()

    def xdotool(self, *words):
        subprocess.run(["xdotool", *map(str, words)], check=True, timeout=60)

    def window_id(self):
        """X's number for the window. The least pygame-ce does not tell it, so the mouse finds it."""
        command = ["xdotool", *map(str, self.point_at(10, 3)), "getmouselocation"]
        return subprocess.check_output(command, text=True, timeout=60).rpartition("window:")[2].strip()

    def press(self, *keys):
        """SDL takes a key that comes again within 2 ms for one that is held."""
        self.xdotool("key", "--delay", 10, *map(x_key, keys))

    def type(self, text):
        self.xdotool("type", "--delay", 10, "--", text)

    def area(self, name):
        """Of a control that is on the screen, in the screen's pixels."""
        self.until(lambda: any(one.name == name and one.area for one in self.pen.controls))
        area = next(one.area for one in reversed(self.pen.controls) if one.name == name)
        return self.pen.px(area)

    def point_at(self, x_px, y_px):
        left, top = self.window.screen.window.position
        return "mousemove", round(left + x_px), round(top + y_px)

    def click(self, name):
        self.click_at(*self.area(name).center)

    def click_at(self, x_px, y_px, button=1):
        self.xdotool(*self.point_at(x_px, y_px), "mousedown", button, "mouseup", button)

    def drag(self, start, end):
        self.xdotool(*self.point_at(*start), "mousedown", 1, *self.point_at(*end), "mouseup", 1)

    def place_of(self, name, pane=0):
        """The pixel at which a map shows a machine or a box."""
        renderer = self.workspace.runs.panes[pane].renderer
        subject = renderer.find(name)
        x_px, y_px = self.workspace.view.camera.to_px(*renderer.locate(subject, self.workspace.playback.time_s))
        area = self.window.painter.maps.areas_px[pane]
        return area.left + x_px, area.top + y_px

    def at_m(self, x_m, y_m):
        """The pixel at which the first map shows a place."""
        self.window.draw()
        area, (x_px, y_px) = self.window.painter.maps.areas_px[0], self.workspace.view.camera.to_px(x_m, y_m)
        return area.left + x_px, area.top + y_px

    def fill(self, label, text):
        self.click(label)
        self.type(text)
        self.until(lambda: getattr(self.workspace.focus, "value", None) == text)

    def errors(self):
        return " ".join(message.text for message in self.workspace.notifications.shown if message.kind == "error")

    def name_file(self, key, name):
        self.press(key)
        self.type(name)
        self.until(lambda: self.workspace.dialog and self.workspace.dialog.name.value == name)

    def picture(self):
        self.window.draw()
        return pygame.image.tobytes(self.window.screen.surface(), "RGB")

    def words(self):
        """All the text that the window's own parts draw in a frame."""
        said, text = [], self.pen.text
        self.pen.text = lambda words, *where, **how: said.append(words) or text(words, *where, **how)
        self.window.draw()
        del self.pen.text
        return " ".join(said)

    def take_over(self):
        """With no window manager, the keys go to the window under the mouse. Events of the test before are dropped."""
        goal = self.window.screen.window.size[0] // 8, 3
        self.pen.pointer = (0, 0)
        pygame.event.pump()
        self.xdotool(*self.point_at(goal[0] + 1, goal[1]), *self.point_at(*goal))
        deadline = time.monotonic() + PATIENCE_S
        while not any(event.type == pygame.MOUSEMOTION and event.pos == goal for event in pygame.event.get()):
            assert time.monotonic() < deadline, "The window does not hear the mouse."
            time.sleep(0.002)
