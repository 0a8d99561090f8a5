import math

import numpy as np
import pygame
import pytest
import shapely

from sim.viewer.camera import Camera
from sim.viewer.paint import shapes
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.paint.changes import ChangedPixels
from sim.viewer.paint.lettering import Lettering
from sim.viewer.paint.lines import Paths
from sim.viewer.paint.mosaic import Mosaic, palette
from sim.viewer.paint.stamps import Stamp, StampPrinter, bar
from sim.viewer.theme import WHITE
from tests.sim.viewer.pictures import array


def blank(width=200, height=200):
    return pygame.Surface((width, height), 0, 32)


def area_and_middle(surface):
    light = array(surface)[..., 0] / 255
    rows, columns = np.indices(light.shape) + 0.5
    return light.sum(), (light * columns).sum() / light.sum(), (light * rows).sum() / light.sum()


@pytest.mark.parametrize("px_per_m", [0.31, 1.0, 2.7])
def test_each_pixel_of_a_mosaic_is_the_mean_of_what_it_covers(px_per_m):
    corners = np.random.default_rng(1).uniform(-20, 20, (30, 2, 2)).round(2)
    tiles = [(*pair.min(axis=0), *pair.min(axis=0) + np.ptp(pair, axis=0) / 3, 1) for pair in corners]
    camera, surface = Camera(0.37, -1.21, px_per_m, (40, 30)), blank(40, 30)
    Mosaic(tiles).fill(surface, camera, palette([(0, 0, 255), (255, 100, 0)]), surface.get_rect())
    rows, columns = np.indices((30, 40))
    west, inland = 0.37 + (columns - 20) / px_per_m, -1.21 - (rows - 15) / px_per_m
    cells = shapely.box(west, inland - 1 / px_per_m, west + 1 / px_per_m, inland)
    covered = shapely.area(cells & shapely.union_all([shapely.box(*tile[:4]) for tile in tiles])) * px_per_m**2
    expected = np.stack([255 * covered, 100 * covered, 255 * (1 - covered)], axis=-1)
    assert np.abs(array(surface) - expected).max() < 4


@pytest.mark.parametrize(
    ("px_per_m", "angle_rad"), [(1, 0), (3, 0), (3, 0.6), (5, math.pi / 2), (10, 0), (10, 2), (50, 0)]
)
def test_a_stamp_has_its_true_size_and_moves_by_fractions_of_a_pixel(px_per_m, angle_rad):
    printer, stamp, half = StampPrinter(), Stamp([bar(0, 0, 15, 3, WHITE)]), 8 * px_per_m + 4
    for shift in np.arange(0, 1, 0.2):
        surface = blank(2 * half, 2 * half)
        printer.print(surface, stamp, half + shift, half - shift, px_per_m, angle_rad)
        area, x, y = area_and_middle(surface)
        assert area == pytest.approx(45 * px_per_m**2, rel=0.06)
        assert (x, y) == pytest.approx((half + shift, half - shift), abs=0.3)


def test_a_stamp_turns_anticlockwise():
    surface = blank()
    StampPrinter().print(surface, Stamp([bar(10, 0, 2, 2, WHITE)]), 100, 100, 4, math.pi / 2)
    assert area_and_middle(surface)[1:] == pytest.approx((100, 60), abs=0.3)


@pytest.mark.parametrize(
    "edges", [(10.3, 20.6, 150.5, 31.2), (10.2, 20, 10.7, 90), (10, 20.1, 90, 20.5), (-50, -9, 30.5, 40)]
)
def test_a_rectangle_covers_its_area(edges):
    shapes.rectangle(surface := blank(), edges, WHITE)
    assert area_and_middle(surface)[0] == pytest.approx(
        (shapely.box(*edges) & shapely.box(0, 0, 200, 200)).area, rel=0.03
    )


@pytest.mark.parametrize("width_px", [1, 2, 3.5, 12])
def test_a_padded_line_has_its_width_round_a_bend(width_px):
    turn = np.linspace(0, math.pi / 2, 12)
    path = np.stack([20 + 150 * np.cos(turn), 20 + 150 * np.sin(turn)], axis=1)
    out_of_view = np.linspace((300, 0), (400, 0), 20)
    Paths.through([path, out_of_view]).draw(surface := blank(), (0, 200), 1, [WHITE] * 2, width_px)
    assert area_and_middle(surface)[0] / (150 * math.pi / 2) == pytest.approx(width_px, abs=0.6)


def test_a_cache_keeps_to_its_budget_and_keeps_what_is_in_use():
    cache = SurfaceCache(1_000_000)
    favourite = cache.put("favourite", blank(50, 50))
    for key in range(1000):
        cache.put(key, blank(50, 50))
        assert cache.get("favourite") is favourite
    assert sum(cache.get(key) is not None for key in reversed(range(1000))) * 50 * 50 * 4 <= 1_000_000


@pytest.mark.parametrize("letters", ["ab", "岸桥", "かな", "한국", "Жю", "αβ", "של", "مب", "कम", "ქა"])
def test_letters_of_any_script_have_shapes_of_their_own(letters):
    """A font that lacks them would draw the same box for each."""
    lettering = Lettering()
    one, other = (pygame.surfarray.array_alpha(lettering.line(letter, 20, WHITE)) for letter in letters)
    assert one.any() and other.any() and not np.array_equal(one, other)


@pytest.mark.parametrize("text", ["A long name " * 20, "洋山深水港" * 30, "x" * 10_000, "a\0b\nc\u200b\ud800" * 40])
def test_text_is_cut_or_wrapped_to_the_room_that_it_has(text):
    lettering = Lettering()
    assert 150 < lettering.line(text, 16, WHITE, within_px=200).width <= 200
    assert 1 <= len(lettering.wrap(text, 16, 200, most_lines=3)) <= 3


def test_a_caption_leaves_no_word_alone_on_its_last_line():
    lettering, text = Lettering(), "The portal trolley lifts the twins off the AGV and onto the platform"
    room = lettering.width(text, 16) - 10
    assert lettering.wrap(text, 16, room, 3)[-1] == "platform"
    first, second = lettering.wrap_evenly(text, 16, room, 3)
    assert f"{first} {second}" == text and len(second) > len(first) / 2


def test_only_what_looks_different_or_has_moved_counts_as_changed():
    surface, one, other = blank(1000, 1000), blank(10, 10), blank(10, 10)
    changes, part = ChangedPixels(surface), surface.subsurface((100, 200, 800, 800))

    def changed_by(*pictures):
        changes.note_pictures(part, pictures)
        return sorted(map(tuple, changes.end_frame()))

    assert changed_by((one, (0, 0)), (one, (500, 500))) == [(0, 0, 1000, 1000)]
    assert changed_by((one, (0, 0)), (one, (500, 500))) == []
    assert sorted(map(tuple, changes.spoilt(part))) == [(0, 0, 10, 10), (500, 500, 10, 10)]
    assert changed_by((other, (0, 0)), (one, (500, 500))) == [(100, 200, 10, 10)]
    assert changed_by((other, (0, 0)), (one, (502, 500))) == [(600, 700, 12, 10)]
    assert changed_by((other, (0, 0))) == [(602, 700, 10, 10)]
