import gc
import shutil
from contextlib import closing
from functools import cache, lru_cache, partial

import pygame
import pytest

from sim.settings import Settings
from sim.viewer.renderer import Renderer
from sim.viewer.window.app import Window
from sim.viewer.window.background.worker import Worker
from sim.viewer.window.screen import Screen
from sim.viewer.window.widgets.pen import Pen
from sim.viewer.window.workspace import Workspace
from tests.sim.viewer.window.user import SIZE, User
from tests.sim.viewer.window.virtual_screen import virtual_screen

# Most of a new window's time goes on filling caches of text and scenery, so the tests' windows share those too.
warm_renderer = lru_cache(4)(Renderer)
warm_pen = cache(Pen)


@pytest.fixture(scope="session")
def small_run():
    from sim.engine.pipeline import make_run

    return make_run(Settings(containers=16, iterations=500, breakdown=("AGV3@150+90",)))


@pytest.fixture(scope="session")
def display():
    if missing := [tool for tool in ("Xvfb", "xdotool") if not shutil.which(tool)]:
        pytest.skip(f"The real window is driven under Xvfb by xdotool, and this machine has no {' or '.join(missing)}.")
    with virtual_screen((1920, 1080)) as name:
        yield name


@pytest.fixture(scope="session")
def workers():
    """A worker takes seconds to start, so the tests' windows share two."""
    with closing(Worker()) as solving, closing(Worker()) as recording:
        yield solving, recording


@pytest.fixture(scope="session")
def screen(display):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", display)
        patch.setenv("SDL_VIDEODRIVER", "x11")
        pygame.display.quit()
        opened = Screen(SIZE)
    with closing(opened):
        yield opened


@pytest.fixture
def open_window(display, screen, workers, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sim.viewer.window.state.open_runs.Worker", lambda: workers[0])
    monkeypatch.setattr("sim.viewer.window.workspace.Worker", lambda: workers[1])
    monkeypatch.setattr("sim.viewer.window.state.searches.WORKERS", 1)

    monkeypatch.setattr("sim.viewer.window.state.pane.Renderer", warm_renderer)
    monkeypatch.setattr("sim.viewer.window.state.open_runs.Renderer", warm_renderer)
    monkeypatch.setattr("sim.viewer.window.painter.Pen", warm_pen)
    monkeypatch.setattr(
        gc, "collect", partial(gc.collect, 1)
    )  # A full collection would walk through all the suite has.

    def open_on(source, at_s=200):
        user = User(Window(Workspace(source, "dark", 20, at_s), screen))
        user.take_over()
        return user

    yield open_on
    gc.unfreeze()
    for worker in workers:
        worker.cancel()


@pytest.fixture
def user(open_window, small_run):
    user = open_window([small_run])
    user.settle()
    return user
