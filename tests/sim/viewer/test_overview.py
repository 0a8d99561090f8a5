"""The overview fills the frame, and what is drawn in parts is the same as what is drawn whole."""

from dataclasses import replace

import numpy as np
import pygame
import pytest

from agents.records import State
from layouts.terminal.building import build_terminal
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.viewer.options import OVERLAYS, Options, Subject
from sim.viewer.recording.filmed_run import between
from sim.viewer.recording.storyboard import shot_of_view
from sim.viewer.renderer import Renderer
from sim.viewer.theme import load_theme
from tests.sim.viewer.pictures import BARE, array, close_up, count_of, picture

FULL_HD = (1920, 1080)


@pytest.fixture(scope="module")
def long_run():
    return make_run(Settings("yangshan", containers=46, agvs=20, iterations=50))


def test_a_long_quay_is_folded_so_that_each_ship_is_whole_and_nearly_twice_as_large(long_run):
    camera = Renderer(long_run).overview(FULL_HD)
    assert len(camera.strips) == 2
    assert sum(strip.camera.size[1] for strip in camera.strips) > 0.8 * FULL_HD[1]
    assert camera.strips[0].camera.px_per_m > 1.75 * FULL_HD[0] / long_run.terminal.quay_length_m
    for ship in long_run.terminal.ships:
        corners = [(ship.x_m + way * ship.length_m / 2, ship.y_m + way * ship.beam_m / 2) for way in (-1, 1)]
        assert any(all(strip.camera.sees(*corner) for corner in corners) for strip in camera.strips)


def test_a_click_or_a_zoom_in_a_strip_is_about_what_that_strip_shows(long_run):
    renderer = Renderer(long_run)
    camera, poses, rows = renderer.overview(FULL_HD), renderer.replay.poses(0), set()
    for agv, place in enumerate(zip(poses.x_m, poses.y_m, strict=True)):
        top, strip = next(strip for strip in camera.strips if strip.camera.sees(*place))
        at_px = strip.x_px(place[0]), top + strip.y_px(place[1])
        assert renderer.pick(0, camera, at_px) == Subject("unit", agv)
        assert (closer := camera.zoomed(1.2, at_px)).to_m(*at_px) == pytest.approx(place) and not closer.strips
        assert between(camera, closer, 0.5).sees(*place)
        rows.add(top)
    assert len(rows) == 2
    assert shot_of_view(long_run, 0, camera, Options(), 20).region_m is None


def test_deep_blocks_run_off_the_top_and_leave_the_apron_as_large_as_shallow_ones_do():
    shallow, deep = (build_terminal(Settings(set=(f"blocks.bays={bays}",)).load_scenario()) for bays in (6, 30))
    whole, cropped = (Renderer(terminal).overview(FULL_HD) for terminal in (shallow, deep))
    assert whole.sees(whole.x_m, shallow.blocks[0].end_y_m) and not cropped.sees(whole.x_m, deep.blocks[0].end_y_m)
    assert cropped.px_per_m >= whole.px_per_m
    assert cropped.sees(whole.x_m, deep.bounds_m[1]) and cropped.sees(whole.x_m, deep.blocks[0].stacks_y_m + 50)


def test_only_a_short_quay_in_a_wide_picture_has_width_to_spare(feeder_run, long_run):
    short, long = Renderer(feeder_run), Renderer(long_run)
    assert short.has_spare_width(FULL_HD, Options())
    assert not short.has_spare_width((1080, 1080), Options()) and not long.has_spare_width(FULL_HD, Options())


def test_labels_add_no_amber_to_agvs_that_wait_in_the_buffer():
    run = make_run(Settings(agvs=28, containers=28, iterations=50))
    renderer, slots = Renderer(run), run.terminal.slots
    camera = close_up(slots[len(slots) // 2].x_m, slots[0].y_m, 4, (1100, 130))
    times_s, replay = np.arange(0, run.makespan_s, 10.0)[:, None], renderer.replay
    waiting = run.states["state"][replay.state_rows(times_s, replay.agvs)] == State.WAITING
    parked = (waiting & (abs(replay.poses(times_s, replay.agvs).y_m - slots[0].y_m) < 1)).sum(axis=1)
    assert parked.max() > 10
    time_s = float(times_s[parked.argmax(), 0])
    bare, labelled = (picture(renderer, time_s, camera, replace(BARE, labels=on, ui_scale=1)) for on in (False, True))
    amber = load_theme("dark").states[State.WAITING]
    assert count_of(labelled, amber, 40) - count_of(bare, amber, 40) < 100


@pytest.mark.parametrize(
    ("name", "zoom", "options"),
    [
        ("call_run", 1, Options(side=0)),
        ("call_run", 1, Options(side=1, side_alone=True, title="A call", selection=Subject("box", 1))),
        ("call_run", 12, Options(results=1)),
        ("call_run", 2.5, Options(selection=Subject("box", 1), ui_scale=0.4)),
        ("rush_run", 2, Options(overlays=frozenset(OVERLAYS), selection=Subject("unit", 3), theme="light")),
        ("long_run", 1, Options(overlays=frozenset({"why", "routes"}))),
    ],
)
def test_redrawing_only_what_changed_gives_the_picture_of_a_fresh_start(request, name, zoom, options):
    run, surface = request.getfixturevalue(name), pygame.Surface((800, 450), 0, 32)
    renderer, other, in_parts = Renderer(run), Renderer(run), 0
    camera = renderer.overview(surface.size, options)
    camera = camera if zoom == 1 else camera.zoomed(zoom).centred_on(camera.x_m, 20)
    for time_s in [*np.arange(200, 230, 2.5), 600, 210]:
        before, changed = array(surface), renderer.redraw(surface, time_s, camera, options)
        may_differ = np.zeros((450, 800), bool)
        for area in changed:
            may_differ[area.top : area.bottom, area.left : area.right] = True
        assert not (array(surface) != before).any(axis=2)[~may_differ].any(), time_s
        in_parts += may_differ.mean() < 0.6
        picture(other, time_s, close_up(0, 0, size=(16, 16)))  # After a move, it paints all of its scenery.
        other.draw(fresh := pygame.Surface(surface.size, 0, 32), time_s, camera, options)
        assert np.array_equal(array(surface), array(fresh)), time_s
    assert in_parts >= 3
