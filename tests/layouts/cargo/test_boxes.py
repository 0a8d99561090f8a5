import re

import numpy as np
import pytest

from layouts import load_scenario
from layouts.cargo.boxes import load_cargo
from layouts.cargo.generating import ANY_CRANE
from layouts.cargo.ship_cells import cells_under_cranes
from layouts.yard.stock import points_m
from optimiser import build_instance
from tests.folders import CASES
from tests.yard_places import places_of, stacks_of


def cargo_of(**overrides):
    return load_cargo(load_scenario(**overrides))[1]


def test_generated_cargo_is_even_unpinned_and_on_top_of_its_stacks():
    terminal, cargo = load_cargo(load_scenario(containers=42))
    assert sorted(np.bincount(cargo.block)) == [10, 10, 11, 11]
    assert (cargo.crane == ANY_CRANE).all() and cargo.after == cargo.notices == ()
    assert len(set(stacks_of(cargo))) == 42 and not cargo.has_buried_loads
    staying = cargo.stock.stayers(terminal.blocks)
    for block, place in zip(cargo.block, places_of(cargo), strict=True):
        assert (place.block, place.tier) == (block, staying[place.stack] + 1)


def test_the_cargo_seed_alone_fixes_the_handling_times():
    assert cargo_of().handling.tolist() == cargo_of(agvs=3, strategy="grouped").handling.tolist()
    assert cargo_of().handling.tolist() != cargo_of(cargo_seed=2).handling.tolist()


def test_an_armgs_times_follow_from_its_speeds(tmp_path):
    """A box travels 11.36 m up. Bay 3 is 43.9 m from the handover point, and row 1 is 11.6 m aside."""
    (tmp_path / "list.csv").write_text("container,block,bay,row,tier\nX,B1,3,1,2\n")
    (times,) = cargo_of(load_list=tmp_path / "list.csv").handling
    assert times["fetch_s"] == round(9.56 / 1 + 2 * max(43.9 / 4, 11.6 / 0.8) + 8.77 / 1 + 5 + 8.77 / 0.6, 1)
    assert times["drop_s"] == round(9.56 / 0.6 + 5, 1)
    assert cargo_of(overrides={"armgs.fetch_s": 33}).handling["fetch_s"].tolist() == [33] * 40


def test_half_of_rush_is_pinned_to_cranes_half_the_row_away():
    cargo = cargo_of(source="rush")
    pinned = cargo.crane != ANY_CRANE
    assert pinned.mean() == 0.5
    assert (np.abs(cargo.crane - cargo.block)[pinned] == 3).all()


@pytest.mark.parametrize("name", ["load-list.csv", "load-list-as-saved.csv"])
def test_the_load_list_cases_give_six_boxes_of_which_the_third_may_go_to_any_crane(name):
    cargo = cargo_of(load_list=CASES / name)
    assert (cargo.block.tolist(), cargo.crane.tolist()) == ([0, 1, 1, 2, 3, 0], [0, 1, ANY_CRANE, 2, 3, 0])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("X,B1,1,11,1", 'row 3: "X" is in row 11, but .* at most 10. For wider blocks, raise armgs.gauge_m'),
        ("X,B1,1,43,1", '"X" is in row 43'),
        ("X,B1,999,1,1", '"X" is in bay 999'),
        ("X,B1,1,1,0", '"X" is in tier 0'),
        ("X,B1,2,2,1", 'row 3: "X" is in bay 2, row 2, tier 1 of B1, and so is "FIRST"'),
    ],
)
def test_a_yard_place_that_cannot_be_true_is_drawn_anew_in_its_block(tmp_path, rows, words):
    (tmp_path / "list.csv").write_text("container,block,bay,row,tier\nFIRST,B1,2,2,1\n" + rows)
    terminal, cargo = load_cargo(load_scenario(load_list=tmp_path / "list.csv"))
    block, (first, drawn) = terminal.blocks[0], places_of(cargo)
    assert (block.bays, block.rows, block.tiers) == (6, 9, 4) and first == (0, 6, 2, 1)
    assert drawn.stack in {(0, bay, row) for bay in range(6) for row in range(9)} - {first.stack}
    assert re.search(rf"cannot be true \(1\) are drawn anew.*{words}", cargo.notices[-1])


def test_boxes_listed_in_one_stack_are_fetched_from_the_top_unless_they_may_be_reshuffled(tmp_path):
    rows = "LOW,B1,2,2,1\nTOP,B1,2,2,4\nMID,B1,2,2,2\nASIDE,B2,2,2,3"
    (tmp_path / "list.csv").write_text("container,block,bay,row,tier\n" + rows)
    scenario = load_scenario(load_list=tmp_path / "list.csv")
    assert load_cargo(scenario)[1].above == build_instance(scenario).after == ((2,), (), (1,), ())
    assert build_instance(scenario, reshuffles=True).after == ()


def test_blocks_grow_to_hold_the_listed_positions_and_say_so(tmp_path):
    (tmp_path / "list.csv").write_text("container,block,bay,row,tier\nX,B1,12,3,5\nY,B2,8,1,1\n")
    terminal, cargo = load_cargo(load_scenario(load_list=tmp_path / "list.csv"))
    assert cargo.notices[-1] == "The blocks are enlarged to 12 bays and 5 tiers, to hold the load list's positions."
    assert places_of(cargo)[0] == (0, 46, 3, 5)
    assert points_m(terminal.blocks, 0, 46, 3) == pytest.approx(terminal.blocks[0].stack_at(11, 2))
    assert points_m(terminal.blocks, 0, 46, 3)[1] < terminal.blocks[0].end_y_m


def test_more_boxes_than_the_picture_can_show_reuse_cells_and_say_so():
    terminal, cargo = load_cargo(load_scenario(containers=300))
    assert "84 share a place. This run has no physical yard" in cargo.notices[0] and not cargo.stock.is_physical
    assert cells_under_cranes(terminal, [0] * 100)[1][0].reused == 100 - 9 * 8


def test_listed_boxes_that_a_stowage_plan_does_not_load_are_counted(tmp_path):
    plan = CASES / "departure.baplie.edi"
    loaded = cargo_of(stowage=plan).containers[0]
    (tmp_path / "list.csv").write_text(f"container,block\n{loaded},B1\nX,B1\nY,B2\n")
    assert "does not load 2 of the listed" in " ".join(cargo_of(stowage=plan, load_list=tmp_path / "list.csv").notices)
