import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import numpy as np
import pygame
import pytest

from agents.records import Holder, State
from layouts.base.errors import InputError
from layouts.terminal.parts import ClosedArea
from sim.analysis.blockings import blockings
from sim.analysis.heat import blocked_heat
from sim.analysis.time_span import TimeSpan
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.files import save_run
from sim.trace.replay import Replay
from sim.viewer.camera import Camera
from sim.viewer.options import OVERLAYS, PANELS, Options, Subject
from sim.viewer.renderer import Renderer
from sim.viewer.theme import THEMES, load_theme
from tests.sim.staged_traces import drive, span, with_motion, with_states
from tests.sim.viewer.pictures import BARE, SIZE, array, close_up, colour_at, count_of, nearest, picture

DARK = load_theme("dark")
EVERYTHING = Options(title="洋山 <b>", caption="A caption", overlays=frozenset(OVERLAYS), selection=Subject("unit", 2))
GREYS = (DARK.apron, DARK.hold, DARK.steel, *DARK.other_boxes)


@pytest.fixture(scope="module")
def renderer(feeder_run):
    return Renderer(feeder_run)


@pytest.fixture(scope="module")
def stowage_run():
    return make_run(Settings(stowage="tests/cases/departure.baplie.edi", iterations=200))


def overlay(*names, **changes):
    return replace(BARE, overlays=frozenset(names), **changes)


def crane_of(colour):
    """Which crane's colour it is, in the open or deep in a hold; or None."""
    index = nearest(colour, [*DARK.cranes[:4], *np.multiply(DARK.cranes[:4], 0.8), *GREYS])
    return index % 4 if index < 8 else None


@pytest.mark.parametrize("theme", THEMES)
def test_a_picture_is_the_same_whether_reached_by_playing_rewinding_or_jumping(feeder_run, renderer, theme):
    options = replace(EVERYTHING, theme=theme)
    camera = renderer.overview(SIZE, options).zoomed(2.2)
    jumped = picture(Renderer(feeder_run), 400, camera, options)
    for times_s in (range(340, 400, 17), range(460, 400, -17)):
        for time_s in times_s:
            picture(renderer, time_s, camera.zoomed(1 + time_s % 3 / 100).panned(time_s % 2 / 3, 0), options)
        for _ in range(3):  # drawn directly, drawn to keep, and kept
            assert np.array_equal(picture(renderer, 400, camera, options), jumped)


@pytest.mark.parametrize("step", [1.05, 1 / 1.05, 1.6, 1 / 1.6])
def test_stretched_scenery_lies_where_it_should_in_a_zoom_and_is_exact_once_that_stops(feeder_run, renderer, step):
    camera, surface, exact = close_up(150, 60, 3, SIZE), pygame.Surface(SIZE, 0, 32), Renderer(feeder_run)
    renderer.draw(surface, 400, camera, BARE)
    for _ in range(8 if abs(step - 1) < 0.1 else 2):
        camera = camera.zoomed(step, (100, 300))
        renderer.draw(surface, 400, camera, BARE, in_motion=True)
        pixels, wanted = array(surface), picture(exact, 400, camera)
        shifted = (np.roll(wanted, way, axis) for way in (-2, 2) for axis in (0, 1))
        assert np.abs(pixels - wanted).mean() < min(5, *(np.abs(pixels - other).mean() for other in shifted))
    renderer.draw(surface, 400, camera, BARE, in_motion=True)
    assert np.array_equal(array(surface), wanted)


def test_a_picture_in_part_of_a_surface_is_the_same_and_stays_inside(renderer):
    camera, whole = renderer.overview(SIZE, EVERYTHING).zoomed(3), pygame.Surface((700, 400), 0, 32)
    whole.fill((1, 2, 3))
    renderer.draw(whole.subsurface((31, 17), SIZE), 400, camera, EVERYTHING)
    pixels = array(whole)
    assert np.array_equal(pixels[17:377, 31:671], picture(renderer, 400, camera, EVERYTHING))
    assert count_of(pixels, (1, 2, 3), within=0) == 700 * 400 - 640 * 360


def test_a_box_keeps_its_crane_s_colour_from_stack_to_ship(feeder_run, renderer):
    box = int(feeder_run.boxes["ship_tier"].argmax())
    rows = feeder_run.custody[feeder_run.custody["box"] == box]
    assert sorted(rows["holder"]) == list(Holder)[: Holder.SHIP + 1]
    for row in rows:
        time_s = (row["start_s"] + min(row["end_s"], feeder_run.makespan_s)) / 2
        places = Replay(feeder_run).box_places(time_s)
        camera = close_up(places.x_m[box], places.y_m[box], 6)
        middle = picture(renderer, time_s, camera)[94:106, 94:106].reshape(-1, 3)
        assert sum(crane_of(colour) == feeder_run.boxes["quay_crane"][box] for colour in middle) > 40, Holder(
            row["holder"]
        )
        assert renderer.locate(Subject("box", box), time_s) == pytest.approx((camera.x_m, camera.y_m))


def test_the_yard_empties_and_the_ship_fills(feeder_run, renderer):
    camera = Camera.fit(renderer.bounds_m, (900, 1000))
    start, end = (picture(renderer, time_s, camera) for time_s in (0, feeder_run.makespan_s))

    def coloured(pixels, place):
        return [
            crane_of(colour_at(pixels, camera, box[f"{place}_x_m"] + 0.5, box[f"{place}_y_m"] + 0.6))
            for box in feeder_run.boxes
        ]

    assert None not in coloured(start, "yard") and set(coloured(start, "ship")) == {None}
    assert set(coloured(end, "yard")) == {None}
    cranes, replay = feeder_run.boxes["quay_crane"], renderer.replay
    clear = np.abs(feeder_run.boxes["ship_y_m"] - replay.spreaders(feeder_run.makespan_s, replay.mains[cranes])[1]) > 3
    assert clear.sum() > 20 and (np.array(coloured(end, "ship")) == cranes)[clear].all()


def test_a_twenty_foot_box_is_drawn_at_its_size_and_cranes_travel(stowage_run):
    renderer, boxes = Renderer(stowage_run), stowage_run.boxes
    box = boxes[boxes["length_ft"] == 20][0]
    camera = close_up(box["yard_x_m"], box["yard_y_m"])
    pixels = picture(renderer, 0, camera)
    along = [crane_of(colour_at(pixels, camera, camera.x_m, camera.y_m + y)) for y in (-3.6, -2.6, 2.6, 3.6)]
    assert along == [None, box["quay_crane"], box["quay_crane"], None]
    for box, done_s in zip(boxes, stowage_run.actual["done_s"], strict=True):
        camera = close_up(box["ship_x_m"], 1 - stowage_run.terminal.quay_cranes[box["quay_crane"]].outreach_m)
        assert crane_of(picture(renderer, done_s, camera)[100, 100]) == box["quay_crane"]


def test_a_blocked_agv_has_the_colour_of_its_state_and_an_arrow_to_its_blocker(feeder_run, renderer):
    worst = blockings(feeder_run)[0]
    time_s, camera = worst.end_s - 0.1, close_up(worst.x_m, worst.y_m, 4, (700, 700))
    red = DARK.states[State.BLOCKED]
    plain, explained = (picture(renderer, time_s, camera, one) for one in (BARE, overlay("why", ui_scale=1)))
    assert count_of(plain, red) > 60
    added = (explained == DARK.text).all(axis=2) & (plain != DARK.text).any(axis=2)
    rows, columns = added[100:].nonzero()  # below the sentence
    for place in (worst.x_m, worst.y_m), renderer.locate(Subject("unit", worst.blocker_units[-1]), time_s):
        x_px, y_px = camera.to_px(*place)
        assert np.hypot(columns - x_px, rows + 100 - y_px).min() < 14
    assert count_of(picture(renderer, 0, camera), red) == 0


def test_heat_is_hottest_where_most_time_was_blocked_and_pales_beside_a_worse_run(feeder_run, rush_run, renderer):
    heat = blocked_heat(feeder_run)
    row, column = np.unravel_index(heat.values.argmax(), heat.values.shape)
    camera = close_up(heat.extent_m[0] + (column + 0.5) * heat.cell_m, heat.extent_m[2] + (row + 0.5) * heat.cell_m)
    hottest = picture(renderer, feeder_run.makespan_s, camera, overlay("blocked"))[100, 100]
    assert nearest(hottest, [DARK.apron, *DARK.heat_blocked]) >= 4
    beside = picture(Renderer(feeder_run, [rush_run]), feeder_run.makespan_s, camera, overlay("blocked"))[100, 100]
    assert beside.sum() < hottest.sum() - 100


def test_contested_ground_is_hatched_while_it_is_asked_why(rush_run):
    replay, renderer = Replay(rush_run), Renderer(rush_run)

    def is_empty(one):
        poses = replay.poses(one.start_s + 0.1)
        return np.hypot(poses.x_m - one.ground_m[0], poses.y_m - one.ground_m[1]).min() > 12

    held = next(one for one in blockings(rush_run) if len(one.blockers) == 1 and is_empty(one))
    camera, chosen = close_up(*held.ground_m, 10, (700, 700)), Subject("unit", held.unit)
    plain, marked = (
        picture(renderer, held.start_s + 0.1, camera, replace(options, selection=chosen))[335:365, 335:365]
        for options in (BARE, overlay("why", ui_scale=1.5))
    )
    reddish = [(pixels[..., 0] > 1.5 * pixels[..., 2]).mean() for pixels in (plain, marked)]
    assert reddish[1] > reddish[0] + 0.1


def test_heat_takes_a_span_and_shows_the_difference_from_the_first_run(feeder_run):
    parked = with_motion(feeder_run, 100, [drive(100, 60), drive(160, 60)])
    before, after = (
        with_states(parked, 100, {name: [span(0, 30, State.BLOCKED, "AGV3")]}) for name in ("AGV1", "AGV2")
    )
    renderer, inks = Renderer(after, [before, after]), [DARK.apron, DARK.heat_less[-1], DARK.heat_more[-1]]

    def shown(**heat):
        options = overlay("blocked", agvs=False, heat_difference=True, **heat)
        return [nearest(picture(renderer, 50, close_up(x_m, 60), options)[100, 100], inks) for x_m in (100, 130, 160)]

    assert shown() == [1, 0, 2]
    assert shown(heat_span=TimeSpan(30, 100)) == [0, 0, 0]


@pytest.mark.parametrize("name", ["claims", "routes"])
def test_claims_and_routes_lie_on_the_way_that_an_agv_then_drives(feeder_run, renderer, name):
    replay = Replay(feeder_run)
    time_s = next(time_s for time_s in range(100, 900) if replay.poses(time_s).speed_m_s[0] > 3.4)
    x, y, _ = replay.path(0, replay.poses(time_s).odometer_m[0] + 12)
    camera = close_up(float(x), float(y), 8)
    plain, shown = (picture(renderer, time_s, camera, options)[98:102, 98:102] for options in (BARE, overlay(name)))
    assert np.abs(shown - plain).max() > 25


def test_loops_have_their_cranes_colours_and_groups_their_divider():
    fixed, grouped = (make_run(Settings(strategy=name, containers=8, iterations=200)) for name in ("fixed", "grouped"))
    for run, blank, colours in ((fixed, "loops", DARK.cranes[:4]), (grouped, "dividers", [DARK.text])):
        camera, options = close_up(130, 110, 4, (640, 200)), replace(BARE, ui_scale=1)
        drawn, without = (picture(Renderer(one), 0, camera, options) for one in (run, replace(run, **{blank: ()})))
        added = drawn[np.abs(drawn - without).sum(axis=2) > 110] - DARK.apron
        hues = np.subtract(colours, DARK.apron)
        likeness = added @ hues.T / np.linalg.norm(added, axis=1)[:, None] / np.linalg.norm(hues, axis=1)
        assert ((likeness > 0.995).sum(axis=0) > 50).all()


def test_a_closed_area_is_marked_on_a_terminal_with_no_run(feeder_run):
    area = ClosedArea("工地", ((5, 60), (40, 60), (40, 90), (20, 75), (5, 90)))
    camera, terminal = close_up(22, 75), feeder_run.terminal
    closed, plain = (picture(Renderer(one), 0, camera) for one in (replace(terminal, closed_areas=(area,)), terminal))
    differs = (closed != plain).any(axis=2)
    assert colour_at(differs, camera, 20, 65) and not colour_at(differs, camera, 20, 85)


@pytest.mark.parametrize(("px_per_m", "covered"), [(1, False), (10, True)])
def test_a_closed_areas_label_lies_on_it_only_if_it_is_large(feeder_run, px_per_m, covered):
    area = ClosedArea("Road works", ((5, 60), (30, 60), (30, 75), (5, 75)))
    camera, surface = close_up(17.5, 67.5, px_per_m, SIZE), pygame.Surface(SIZE, 0, 32)
    closed, plain = (
        Renderer(replace(feeder_run.terminal, closed_areas=areas)).draw(surface, 0, camera).labels
        for areas in ((area,), ())
    )
    (label,) = (one for one in closed if one not in plain)
    assert label.collidepoint(camera.to_px(17.5, 67.5)) == covered


@pytest.mark.parametrize("size", [(1366, 768), (500, 700), (320, 180), (16, 16), (900, 40)])
def test_labels_and_cards_never_overlap_and_are_never_clipped(rush_run, size):
    renderer, surface = Renderer(rush_run), pygame.Surface(size, 0, 32)
    options = replace(
        EVERYTHING, title="A long title " * 30, caption="岸桥" * 200, overlays=frozenset({"why", "claims"})
    )
    seen = 0
    for step, factor in enumerate((0.3, 1, 1, 1.8, 3, 7)):
        camera = renderer.overview(size, options).zoomed(factor)
        drawn = renderer.draw(surface, 300 * step, camera, options)
        areas = [*drawn.cards, *drawn.labels]
        assert all(surface.get_rect().contains(area) for area in areas)
        assert not any(one.colliderect(other) for one, other in combinations(areas, 2))
        seen += len(drawn.labels)
    assert seen > 60 or min(size) < 400


def test_labels_thin_out_with_zoom_and_an_overview_is_clear_of_the_cards(renderer):
    surface, options = pygame.Surface((1280, 720), 0, 32), Options(title="Feeder", caption="A caption")
    camera = renderer.overview(surface.size, options)
    near, far = (renderer.draw(surface, 400, camera.zoomed(factor), options) for factor in (1, 0.15))
    assert len(near.labels) > 2 * len(far.labels)
    west, seaward, east, inland = renderer.bounds_m
    left, top = camera.to_px(west, inland)
    terminal = pygame.Rect(left, top, (east - west) * camera.px_per_m, (inland - seaward) * camera.px_per_m)
    assert surface.get_rect().contains(terminal) and terminal.collidelist(near.cards) < 0


@pytest.mark.parametrize("part", PANELS)
def test_each_part_of_the_picture_is_optional(renderer, part):
    camera = renderer.overview(SIZE).zoomed(3)
    assert not np.array_equal(
        picture(renderer, 400, camera), picture(renderer, 400, camera, replace(BARE, **{part: True}))
    )


def test_text_scales_with_the_size(renderer):
    small, large = (
        renderer.draw(pygame.Surface(size, 0, 32), 400, renderer.overview(size))
        for size in ((1920, 1080), (3840, 2160))
    )
    assert len(small.labels) == len(large.labels)
    assert np.array(large.cards) == pytest.approx(2 * np.array(small.cards), abs=4)


def test_a_click_on_the_minimap_gives_the_place_that_it_shows(renderer):
    surface, (west, seaward, east, inland) = pygame.Surface(SIZE, 0, 32), renderer.bounds_m
    assert renderer.draw(surface, 0, renderer.overview(SIZE)).minimap is None
    drawn = renderer.draw(surface, 0, renderer.overview(SIZE).zoomed(4))
    assert drawn.minimap_point(*drawn.minimap[0].center) == pytest.approx(
        ((west + east) / 2, (seaward + inland) / 2), abs=4
    )
    assert drawn.minimap_point(320, 180) is None


def test_a_pick_finds_what_is_under_the_pixel(feeder_run, renderer):
    camera, replay = Camera.fit(renderer.bounds_m, (1920, 1080)), Replay(feeder_run)
    poses, box, crane = replay.poses(0), feeder_run.boxes[5], feeder_run.terminal.quay_cranes[2]

    def pick(x_m, y_m):
        return renderer.pick(0, camera, camera.to_px(x_m, y_m))

    assert [pick(x, y + 5) for x, y in zip(poses.x_m, poses.y_m, strict=True)] == [
        Subject("unit", agv) for agv in range(8)
    ]
    assert pick(box["yard_x_m"], box["yard_y_m"] + 4) == Subject("box", 5)
    assert pick(crane.x_m, 12.0) == renderer.find("qc3 main trolley")
    assert pick(-50.0, 100.0) is None


def test_an_unknown_name_is_refused_with_the_names_there_are(renderer):
    with pytest.raises(InputError, match=r'"AGV99".*AGV1 to AGV8, QC1 to QC4'):
        renderer.find("AGV99")


def test_a_run_with_no_traffic_and_one_box_draws_every_overlay():
    run = make_run(Settings(containers=1, agvs=1, no_traffic=True, iterations=10))
    renderer, options = Renderer(run), replace(EVERYTHING, selection=Subject("box", 0), results=1)
    pictures = [
        picture(renderer, time_s, renderer.overview(SIZE), options) for time_s in (-5, 0, 90, run.makespan_s, 1e9)
    ]
    assert np.array_equal(*pictures[:2]) and np.array_equal(*pictures[3:]) and not np.array_equal(*pictures[1:3])


def test_a_terminal_and_a_saved_run_are_drawn_without_the_heavy_libraries(feeder_run, tmp_path):
    save_run(feeder_run, tmp_path / "feeder.qsrun")
    script = f"""
import sys
from layouts.terminal.building import build_terminal
from layouts.scenario.reading import load_scenario
from sim.trace.files import open_run
from sim.viewer.renderer import Renderer
import pygame
for shown in (build_terminal(load_scenario("yangshan")), open_run({str(tmp_path / "feeder.qsrun")!r})):
    renderer = Renderer(shown)
    renderer.draw(pygame.Surface((640, 360)), 0, renderer.overview((640, 360)))
print(*{{"numba", "mesa", "matplotlib", "ortools", "av"}} & sys.modules.keys(), end="")
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert result.stdout == ""


def test_without_its_agvs_the_apron_looks_the_same_at_any_time(renderer):
    camera, bare = Camera.fit((60, 75, 200, 135), SIZE), replace(BARE, labels=True)
    hidden = replace(bare, agvs=False)
    assert np.array_equal(picture(renderer, 200, camera, hidden), picture(renderer, 400, camera, hidden))
    assert not np.array_equal(picture(renderer, 200, camera, bare), picture(renderer, 400, camera, bare))
