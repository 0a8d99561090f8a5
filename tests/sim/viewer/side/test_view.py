"""The side view's pixels, against places that are worked out here from the trace's tables."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pygame
import pytest

from agents.records import Holder, State
from layouts.cargo.moves import Move
from sim.trace.replay import Replay
from sim.viewer.camera import Camera
from sim.viewer.canvas import Canvas
from sim.viewer.options import Options, Subject
from sim.viewer.paint.lettering import Lettering
from sim.viewer.paint.stamps import StampPrinter
from sim.viewer.renderer import Renderer
from sim.viewer.side.captions import words_of
from sim.viewer.side.focus import SideFocus
from sim.viewer.side.scene import scene_at
from sim.viewer.side.view import SideView
from sim.viewer.theme import load_theme
from tests.sim.viewer.pictures import array, count_of

DARK = load_theme("dark")
PAINT = StampPrinter(), Lettering()
TALL = (1300, 1500)
BOX_M, END_M, DECK_M, PLATFORM_M = 2.59, 2.44, 1.8, 14.0
KIND_OF = {Holder.MAIN: "main", Holder.PORTAL: "portal", Holder.ARMG: "armg"}


@cache
def viewer_of(run):
    return (replay := Replay(run)), SideView(replay)


class Picture:
    """A side view, read in metres."""

    def __init__(self, run, time_s, crane, size=TALL, selection=None, labels=False, view=None):
        kept = viewer_of(run)[1]
        self.surface = pygame.Surface(size, 0, 32)
        canvas = Canvas(self.surface, Camera(0, 0, 1, size), DARK, 1, *PAINT)
        self.drawn = (view or kept).draw(canvas, time_s, int(crane), selection, labels)

    def area(self, y_m, z_m, width_m, height_m):
        """Of a rectangle that stands on a point; None if no strip shows all of it."""
        for area, from_m, ground_px, scale in self.drawn.strips.all:
            left, top = (
                area.left + (y_m - width_m / 2 - from_m) * scale,
                area.top + ground_px - (z_m + height_m) * scale,
            )
            found = pygame.Rect(
                round(left), round(top), max(1, round(width_m * scale)), max(1, round(height_m * scale))
            )
            if area.contains(found):
                return found
        return None

    def share(self, colour, *rectangle_m):
        area = self.area(*rectangle_m)
        return count_of(array(self.surface.subsurface(area)), colour) / (area.width * area.height)


def unit_of(run, kind, index):
    return next(number for number, unit in enumerate(run.units) if (unit.kind, unit.index) == (kind, index))


def spreader(run, unit, time_s):
    frames = run.keyframes[run.keyframes["unit"] == unit]
    return tuple(np.interp(time_s, frames["start_s"], frames[axis]) for axis in ("y_m", "z_m"))


def colour_of_state(run, unit, time_s):
    (state,) = run.states["state"][
        (run.states["unit"] == unit) & (run.states["start_s"] <= time_s) & (time_s < run.states["end_s"])
    ]
    return DARK.states[State.TRAVELLING if state == State.WORKING else state]


def sampled(run, holder, kind, count=4):
    """Rows of custody of one kind of lift, each with a time at which it holds."""
    boxes, custody = run.boxes[run.custody["box"]], run.custody
    wanted = {
        "load": (boxes["move"] == Move.LOAD) & (boxes["twin"] == 0),
        "discharge": (boxes["move"] == Move.DISCHARGE) & (boxes["twin"] == 0),
        "twins": boxes["twin"] > 0,
        "covers": boxes["move"] == Move.HATCH,
    }[kind]
    rows, rng = custody[wanted & (custody["holder"] == holder)], np.random.default_rng(1)
    rows = rows[np.minimum(rows["end_s"], run.makespan_s) - rows["start_s"] > 1]
    assert len(rows)
    return [(row, rng.uniform(row["start_s"], min(row["end_s"], run.makespan_s))) for row in rng.choice(rows, count)]


def assert_looks_its_kind(picture, box, y_m, z_m, width_m=END_M, is_pair=False):
    """Only a discharge has stripes, and only a pair a numeral. Two corners show that it is not out of place."""
    colour = DARK.crane(box["quay_crane"])
    stripes = picture.share(np.multiply(colour, 0.38), y_m, z_m + 0.2, width_m - 0.4, BOX_M - 0.4)
    assert stripes > 0.06 if box["move"] == Move.DISCHARGE else stripes < 0.04
    assert picture.share(colour, y_m, z_m + 0.2, width_m - 0.4, BOX_M - 0.4) > 0.35
    if width_m == END_M:
        for corner_y_m, corner_z_m in ((y_m - 0.9, z_m + 0.25), (y_m + 0.9, z_m + BOX_M - 0.45)):
            assert picture.share(colour, corner_y_m, corner_z_m, 0.15, 0.15) > 0.7
        assert (picture.share(colour, y_m, z_m + 0.95, 0.7, 0.7) < 0.9) == is_pair


def test_the_strips_say_truly_where_the_quays_edge_and_the_ground_are(call_run):
    picture = Picture(call_run, 0, 0)
    assert picture.share(DARK.water, -0.6, -8, 0.6, 2) == 1 and picture.share(DARK.water, 0.5, -8, 0.6, 2) == 0
    for lane in call_run.terminal.lanes_of("highway"):
        assert (
            picture.share(DARK.kerb, lane.y_m, -0.45, 2, 0.3) == 1
            and picture.share(DARK.kerb, lane.y_m, 0.2, 2, 0.3) == 0
        )


@pytest.mark.parametrize("kind", ["load", "discharge", "twins"])
@pytest.mark.parametrize("holder", KIND_OF)
def test_a_spreader_and_its_box_are_where_the_keyframes_say(call_run, holder, kind):
    for row, time_s in sampled(call_run, holder, kind):
        box, unit = call_run.boxes[row["box"]], unit_of(call_run, KIND_OF[holder], row["index"])
        in_yard = holder == Holder.ARMG
        picture = Picture(call_run, time_s, box["quay_crane"], selection=Subject("unit", unit))
        (y_m, z_m), colour = spreader(call_run, unit, time_s), colour_of_state(call_run, unit, time_s)
        width_m = (6.06 if box["length_ft"] == 20 else 12.19) if in_yard else END_M
        assert picture.share(colour, y_m, z_m + BOX_M + 0.15, width_m - 0.3, 0.25) == 1
        for side in (-1, 1):
            assert picture.share(colour, y_m + side * (width_m / 2 + 0.4), z_m + BOX_M + 0.15, 0.2, 0.25) < 0.5
        assert_looks_its_kind(picture, box, y_m, z_m, width_m, is_pair=kind == "twins")


@pytest.mark.parametrize("kind", ["main", "armg"])
def test_an_empty_spreader_is_where_the_keyframes_say_and_holds_nothing(feeder_run, kind):
    run, unit, seen = feeder_run, unit_of(feeder_run, kind, 1), 0
    held = run.custody[(run.custody["holder"] == Holder[kind.upper()]) & (run.custody["index"] == 1)]
    moves_s = np.unique(run.keyframes["start_s"][run.keyframes["unit"] == unit])[:13]
    for time_s in (moves_s[1:] + moves_s[:-1]) / 2:
        picture, (y_m, z_m) = Picture(run, time_s, 1, selection=Subject("unit", unit)), spreader(run, unit, time_s)
        assert picture.share(colour_of_state(run, unit, time_s), y_m, z_m + BOX_M + 0.15, 2, 0.25) == 1
        if (
            z_m > (21.5 if kind == "main" else 11)
            and not ((held["start_s"] <= time_s) & (time_s < held["end_s"])).any()
        ):
            seen += 1
            assert not any(picture.share(colour, y_m, z_m + 0.5, 1.5, 1.5) for colour in DARK.cranes)
    assert seen


@pytest.mark.parametrize("kind", ["load", "discharge", "twins"])
def test_a_box_rests_in_its_slot_on_the_platform(call_run, kind):
    for row, time_s in sampled(call_run, Holder.PLATFORM, kind):
        box = call_run.boxes[row["box"]]
        y_m = call_run.terminal.quay_cranes[box["quay_crane"]].platform_y_m[box["platform_slot"]]
        picture = Picture(call_run, time_s, box["quay_crane"])
        assert_looks_its_kind(picture, box, y_m, PLATFORM_M, is_pair=kind == "twins")


@pytest.mark.parametrize("kind", ["load", "discharge", "twins"])
def test_a_box_is_on_its_agv_under_the_crane(call_run, kind):
    for row, _ in sampled(call_run, Holder.AGV, kind):
        box = call_run.boxes[row["box"]]
        time_s = row["end_s"] - 0.05 if box["move"] == Move.LOAD else row["start_s"] + 0.05
        y_m = call_run.terminal.quay_cranes[box["quay_crane"]].stop_y_m
        picture = Picture(call_run, time_s, box["quay_crane"])
        assert_looks_its_kind(picture, box, y_m, DECK_M, is_pair=kind == "twins")
        assert picture.share(colour_of_state(call_run, box["agv"], time_s), y_m, 1.0, 2.6, 0.6) == 1


@pytest.mark.parametrize("kind", ["load", "discharge", "twins"])
def test_a_cell_is_full_only_while_the_ship_has_its_box(call_run, kind):
    for row, _ in sampled(call_run, Holder.MAIN, kind):
        box = call_run.boxes[row["box"]]
        y_m, z_m = box["ship_y_m"], (box["ship_tier"] - call_run.terminal.ships[0].hold_tiers) * BOX_M
        is_load = box["move"] == Move.LOAD
        aboard = Picture(call_run, row["end_s"] + 1 if is_load else row["start_s"] - 1, box["quay_crane"])
        away = Picture(call_run, row["start_s"] + 1 if is_load else row["end_s"] - 1, box["quay_crane"])
        colour = DARK.crane(box["quay_crane"])
        assert aboard.share(colour, y_m, z_m + 0.4, 2, 1.8) > 0.35
        if box["length_ft"] > 20 or box["twin"]:  # A lone 20 ft box may have another behind it.
            assert away.share(colour, y_m, z_m + 0.4, 2, 1.8) == 0


@pytest.mark.parametrize("kind", ["load", "discharge"])
def test_a_box_stands_in_its_stack_when_the_armg_is_at_it(call_run, kind):
    for row, _ in sampled(call_run, Holder.ARMG, kind):
        box, armg = call_run.boxes[row["box"]], Subject("unit", unit_of(call_run, "armg", row["index"]))
        time_s = row["start_s"] - 0.5 if kind == "load" else row["end_s"] + 0.5
        picture = Picture(call_run, time_s, box["quay_crane"], selection=armg)
        assert (
            picture.share(DARK.crane(box["quay_crane"]), box["yard_y_m"], box["yard_tier"] * BOX_M + 0.2, 5, 2.2) > 0.35
        )


def test_hatch_covers_hang_under_the_spreader_and_lie_on_the_quay(call_run):
    for row, time_s in sampled(call_run, Holder.MAIN, "covers"):
        y_m, z_m = spreader(call_run, unit_of(call_run, "main", row["index"]), time_s)
        assert Picture(call_run, time_s, row["index"]).share(DARK.hatch_cover, y_m, z_m + 0.15, 6, 0.3) == 1
    (row, _), *_ = sampled(call_run, Holder.QUAY, "covers")
    lying = call_run.terminal.covers_y_m, 0.15, 6, 0.3
    assert Picture(call_run, row["start_s"] + 1, row["index"]).share(DARK.hatch_cover, *lying) == 1
    assert Picture(call_run, 0, row["index"]).share(DARK.hatch_cover, *lying) == 0


def test_the_yard_shows_a_block_that_works_for_the_crane_and_does_not_flicker(feeder_run):
    focus, times_s = SideFocus(viewer_of(feeder_run)[0]), np.arange(0, feeder_run.makespan_s)
    shown = np.array([focus.block(time_s, 1, 0, None) for time_s in times_s])
    changes_s = times_s[1:][np.diff(shown) != 0]
    assert set(shown) <= set(feeder_run.boxes["block"][feeder_run.boxes["quay_crane"] == 1])
    assert len(changes_s) > 1 and np.diff(changes_s).min() >= 59


def test_a_trolley_that_waits_says_for_whom_and_for_what(feeder_run):
    run, replay = feeder_run, viewer_of(feeder_run)[0]
    portal, main = unit_of(run, "portal", 1), unit_of(run, "main", 1)

    def words(unit, cause):
        row = run.states[(run.states["unit"] == unit) & (run.states["cause"] == cause)][0]
        return words_of(
            run, scene_at(replay, SideFocus(replay), (row["start_s"] + row["end_s"]) / 2, 1, None), unit
        ).text

    first_agv = run.boxes["agv"][run.boxes["quay_crane"] == 1][0]
    assert words(main, portal) == "waiting for the portal trolley"
    assert words(portal, main) == "waiting for the main trolley to free a slot"
    assert words(portal, first_agv) == f"waiting for AGV{first_agv + 1}"


@pytest.mark.parametrize("size", [(1920, 1000), (950, 1080), (1300, 330), (480, 540), (320, 180), (900, 40), (16, 16)])
def test_labels_overlap_neither_each_other_nor_a_spreader_and_are_never_clipped(call_run, size):
    for time_s in np.linspace(0, call_run.makespan_s, 7):
        picture = Picture(call_run, time_s, 0, size, labels=True)
        labels, units = picture.drawn.labels, [("main", 0), ("portal", 0), ("armg", picture.drawn.block)]
        assert len(labels) >= 4 or size[1] < 100
        assert all(map(picture.surface.get_rect().contains, labels))
        assert not any(one.colliderect(other) for one, other in combinations(labels, 2))
        for unit in units if labels else ():
            area = picture.area(*spreader(call_run, unit_of(call_run, *unit), time_s), END_M, BOX_M + 0.5)
            assert area.collidelist(labels) < 0


def test_a_picture_does_not_depend_on_those_before_it(call_run):
    replay, size = viewer_of(call_run)[0], (500, 560)
    for turn, time_s in enumerate(np.random.default_rng(2).uniform(0, call_run.makespan_s, 8)):
        crane = turn // 4 % len(call_run.terminal.quay_cranes)
        kept, fresh = (
            Picture(call_run, time_s, crane, size, labels=True, view=one) for one in (None, SideView(replay))
        )
        assert (array(kept.surface) == array(fresh.surface)).all()


@pytest.mark.parametrize("size", [(960, 540), (400, 700), (16, 16), (900, 17)])
@pytest.mark.parametrize("alone", [False, True])
def test_the_two_views_share_a_picture_and_leave_none_of_it_bare(feeder_run, size, alone):
    renderer, surface, bare = Renderer(feeder_run), pygame.Surface(size, 0, 32), (255, 0, 255)
    options = Options(title="Title", caption="Caption", side=1, side_alone=alone)
    surface.fill(bare)
    renderer.draw(surface, 400, camera := renderer.overview(size, options), options)
    above, side = renderer.areas(size, options)
    assert count_of(array(surface), bare, 0) == 0 and not above.colliderect(side)
    assert not above if alone else camera.size == above.size
    assert renderer.areas(size, replace(options, side=None))[0].size == size
