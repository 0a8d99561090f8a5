"""Digging, buried loads and racks, from above and from the side."""

from functools import cache

import numpy as np
import pygame
import pytest

from agents.records import Holder
from layouts.cargo.moves import Move
from sim.analysis.shown_states import DIGGING
from sim.viewer.options import Subject
from sim.viewer.recording.tour import tour
from sim.viewer.renderer import Renderer
from sim.viewer.scene.ground import rack_colour, yard_floor
from sim.viewer.side.cargo import look_in_the_yard
from sim.viewer.theme import load_theme
from tests.sim.viewer.pictures import BARE, array, close_up, colour_at, count_of, picture
from tests.sim.viewer.side.test_view import BOX_M, DECK_M, Picture, spreader, unit_of
from tests.yard_runs import buried_run, middle_s, one_bay_run

DARK = load_theme("dark")
LENGTH_M = {20: 6.06, 40: 12.19, 45: 13.72}
renderer_of = cache(Renderer)


def point_m(run, block, bay, row):
    shape = run.terminal.blocks[block]
    return shape.x_m + (row - (shape.rows + 1) / 2) * 2.9, shape.stacks_y_m + bay * 3.25


def reshuffle_of(run, is_ours):
    return next(move for move in run.reshuffles if run.stock["leaves"][move["stock"]] == is_ours)


def colours_of(run, stock):
    rows = run.boxes[run.boxes["stock"] == stock]
    return [DARK.crane(rows["quay_crane"][-1])] if len(rows) else DARK.other_boxes


@pytest.mark.parametrize("is_ours", [True, False])
def test_from_above_a_reshuffled_box_hangs_from_a_trolley_that_shows_it_digs(is_ours):
    run = buried_run()
    move, renderer = reshuffle_of(run, is_ours), renderer_of(run)
    x_m, y_m, _ = renderer.replay.spreader(middle_s(move), unit_of(run, "armg", move["block"]))
    pixels = picture(renderer, middle_s(move), close_up(x_m, y_m, 6))
    assert max(count_of(pixels[88:112, 96:104], colour, 3) for colour in colours_of(run, move["stock"])) > 60
    assert count_of(pixels, DARK.states[DIGGING]) > 500
    assert renderer.locate(renderer.find(run.stock_name(move["stock"])), middle_s(move)) == pytest.approx((x_m, y_m))


def test_an_armg_that_fetches_has_nothing_in_the_colour_of_digging():
    run = one_bay_run()
    fetch = run.yard_moves[run.yard_moves["kind"] == Move.LOAD][0]
    camera = close_up(*point_m(run, 0, 2, 2), 6)
    assert count_of(picture(renderer_of(run), float(fetch["lifted_s"]) + 2, camera), DARK.states[DIGGING]) == 0


def test_from_above_every_stack_shows_its_highest_box_at_its_own_size():
    """At the end, when all that was reshuffled and stays is in its new place, and no load is left to hide."""
    run = buried_run()
    renderer, lengths = renderer_of(run), set()
    for index, block in enumerate(run.terminal.blocks):
        camera = close_up(block.x_m, (block.stacks_y_m + block.end_y_m) / 2, 6, (120, 6 * 13 * block.bays + 20))
        pixels, stays = picture(renderer, run.makespan_s, camera), renderer.replay.yard.standing(index, run.makespan_s)
        armg_y_m = renderer.replay.spreader(run.makespan_s, unit_of(run, "armg", index))[1]
        for row in range(1, block.rows + 1):
            boxes = [(point_m(run, index, one["bay"], row), one["length_ft"]) for one in stays[stays["row"] == row]]
            lengths |= {length_ft for _, length_ft in boxes}
            for bay in range(1, 4 * block.bays, 2):
                x_m, y_m = point_m(run, index, bay, row)
                is_taken = any(abs(y_m - place[1]) < LENGTH_M[length_ft] / 2 for place, length_ft in boxes)
                if abs(y_m - armg_y_m) > 14:
                    assert (tuple(colour_at(pixels, camera, x_m, y_m)) != yard_floor(DARK)) == is_taken, (bay, row)
    assert {20, 40} <= lengths


def test_a_dot_in_its_colour_shows_a_buried_load_until_it_is_dug_out():
    run = buried_run()
    renderer, yard = renderer_of(run), renderer_of(run).replay.yard

    def lies_under_others(stock):
        covers = yard.lying_on(stock, 0)
        return covers and not run.stock["leaves"][covers[0]] and run.stock["bay"][stock] > 2

    stock = next(filter(lies_under_others, np.flatnonzero(run.stock["leaves"])))
    camera = close_up(*point_m(run, *run.stock[["block", "bay", "row"]].item(stock)), 6, (14, 72))
    (colour,) = colours_of(run, stock)
    assert 15 < count_of(picture(renderer, 0, camera), colour) < 120
    assert count_of(picture(renderer, run.makespan_s, camera), colour) == 0


def test_the_kept_scenery_follows_the_digging():
    run = buried_run()
    renderer, block = Renderer(run), run.terminal.blocks[0]
    camera, surface = close_up(block.x_m, block.stacks_y_m + 25, 4, (200, 320)), pygame.Surface((200, 320), 0, 32)
    for time_s in np.sort(np.append(run.reshuffles["lifted_s"], run.reshuffles["set_s"]) + 5).tolist():
        renderer.redraw(surface, time_s, camera, BARE)
        picture(renderer_of(run), time_s, close_up(0, 0))  # This makes the other forget its scenery.
        assert np.array_equal(array(surface), picture(renderer_of(run), time_s, camera))


def test_a_click_finds_the_box_on_top_even_if_it_is_another_ships():
    run = buried_run()
    renderer, move = renderer_of(run), reshuffle_of(run, False)
    camera = close_up(*point_m(run, move["block"], move["from_bay"], move["from_row"]), 12)
    assert renderer.pick(float(move["lifted_s"]) - 1, camera, (100, 100)) == Subject("stock", move["stock"])


def test_both_twins_lie_on_their_rack_in_both_views():
    run = buried_run()
    renderer, rows = renderer_of(run), run.custody[run.custody["holder"] == Holder.RACK]
    first = next(box for box in rows["box"] if run.boxes["twin"][box] == 1 and run.boxes["move"][box] == Move.LOAD)
    twins = rows[np.isin(rows["box"], (first, first + 1))]
    block, time_s = run.terminal.blocks[run.boxes["block"][first]], float(run.actual["yard_start_s"][first])
    x_m, colour = block.handover_x_m[twins["index"][0] % run.terminal.racks], DARK.crane(run.boxes["quay_crane"][first])
    pixels = picture(renderer, time_s, camera := close_up(x_m, block.handover_y_m, 6))
    side = Picture(run, time_s, run.boxes["quay_crane"][first], selection=Subject("box", first))
    for y_m in (block.handover_y_m - 3, block.handover_y_m + 3):
        assert np.allclose(colour_at(pixels, camera, x_m + 0.5, y_m), colour, rtol=0.15)
        assert side.share(colour, y_m, DECK_M + 0.4, 4, 1.8) > 0.6
    assert {renderer.pick(time_s, camera, (100, y_px)).index for y_px in (82, 118)} == {first, first + 1}
    assert side.share(rack_colour(DARK), block.handover_y_m + 3, DECK_M - 0.18, 3, 0.05) > 0.9


def test_racks_are_drawn_only_where_there_are_some():
    for run, count in ((buried_run(), 4), (one_bay_run(), 0)):
        block, renderer = run.terminal.blocks[0], Renderer(run.terminal)
        pixels = picture(renderer, 0, camera := close_up(block.x_m, block.handover_y_m, 8, (300, 200)))
        beams = [colour_at(pixels, camera, x_m - 1.95, block.handover_y_m - 3) for x_m in block.handover_x_m[1:]]
        assert sum(tuple(beam) == rack_colour(DARK) for beam in beams) == max(count - 1, 0)


@pytest.mark.parametrize("is_ours", [True, False])
def test_from_the_side_a_reshuffled_box_is_in_its_place_then_hangs_and_then_is_in_the_new_one(is_ours):
    run = buried_run()
    move = reshuffle_of(run, is_ours)
    unit = unit_of(run, "armg", move["block"])
    colour = look_in_the_yard(renderer_of(run).replay, DARK, move["stock"]).colour
    length_m = LENGTH_M[run.stock["length_ft"][move["stock"]]]

    def share(time_s, y_m, z_m):
        side = Picture(run, float(time_s), 0, selection=Subject("unit", unit))
        return side.share(colour, y_m, z_m + 2.3, length_m - 0.6, 0.1)

    origin, goal = (
        (point_m(run, move["block"], move[f"{end}_bay"], 1)[1], (move[f"{end}_tier"] - 1) * BOX_M)
        for end in ("from", "to")
    )
    assert share(move["lifted_s"] - 1, *origin) > 0.9
    assert share(middle_s(move), *spreader(run, unit, middle_s(move))) > 0.9
    assert share(move["set_s"] + 1, *goal) > 0.9


def test_a_selected_load_brings_its_own_row_into_view_however_deep_it_lies():
    run = one_bay_run()
    renderer = renderer_of(run)
    y_m = point_m(run, 0, 2, 1)[1]
    # By then C8 has left row 4, which has two boxes left. Row 1 still has its three.
    time_s = float(run.reshuffles["lifted_s"][0]) + 8
    for name, is_third_tier_taken in (("C1", False), ("C3", True)):
        side = Picture(run, time_s, 0, selection=renderer.find(name))
        assert (side.share(DARK.crane(0), y_m, 2 * BOX_M + 0.1, 8, 0.25) > 0.9) == is_third_tier_taken
        assert side.share(DARK.accent, y_m, BOX_M + 0.32, 8, 0.05) > 0.9


def test_the_tour_shows_a_load_being_dug_out_and_set_on_a_rack():
    run = buried_run()
    shots = tour(run, run.makespan_s)
    digging, fetching, hauling = next(shots[at : at + 3] for at, shot in enumerate(shots) if "digs" in shot.caption)
    assert f"digs for {fetching.follow}" in digging.caption
    assert any(digging.from_s < move["lifted_s"] < move["set_s"] <= digging.to_s for move in run.reshuffles)
    assert "on a rack" in fetching.caption and "off the rack" in hauling.caption
    assert digging.to_s <= fetching.from_s < fetching.to_s == hauling.from_s
