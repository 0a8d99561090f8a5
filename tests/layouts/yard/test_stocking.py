from random import Random

import numpy as np
import pytest

from layouts import InputError, load_scenario
from layouts.cargo.boxes import load_cargo
from layouts.cargo.moves import Move
from layouts.yard.armg_times import ArmgTimes
from layouts.yard.stacking import STAYS, choose_place
from layouts.yard.stacks import Stacks
from layouts.yard.stock import Stock
from tests.buried_yards import HEADER
from tests.folders import CASES
from tests.optimiser.yard.by_hand import YardByHand
from tests.yard_places import places_of


@pytest.fixture
def listed(tmp_path):
    def load(*rows, whole_call=False, **blocks):
        (tmp_path / "yard.csv").write_text(HEADER + "\n".join(rows))
        keys = {"cargo.yard_bays": "20ft"} | {f"blocks.{key}": value for key, value in blocks.items()}
        options = {"load_list": tmp_path / "yard.csv", "ship": "HERON", "whole_call": whole_call}
        return load_cargo(load_scenario(**options, overrides=keys))

    return load


def said(cargo):
    return " ".join(cargo.notices)


def unnamed(cargo):
    return sorted(cargo.stock.boxes[["bay", "row", "tier"]][len(cargo.stock.names) :].tolist())


def any_rows(rng, bays, rows, tiers):
    """Places drawn with no regard to each other: with gaps, overlaps, sizes that cannot stack, and parts left out."""
    share, sizes = rng.choice([0.1, 0.5, 1]), rng.choice([[20], [40], [20, 40, 45, ""]])
    cells = rng.choice([0.3, 1, 3]) * bays * rows * tiers
    for number in range(2 + int(cells)):
        size, place = rng.choice(sizes), [rng.randint(1, most) for most in (4 * bays - 1, rows, tiers)]
        place[0] = place[0] if rng.random() < 0.2 else place[0] // 4 * 4 + (rng.choice([1, 3]) if size == 20 else 2)
        known = rng.choice([3] * 12 + [0, 1, 2])
        ship = "HERON" if not number or rng.random() < share else "EGRET"
        move = "discharge" if number and ship == "HERON" and rng.random() < 0.1 else "load"
        yield ",".join(map(str, (f"C{number}", "B1", *place[:known], *[""] * (3 - known), size, ship, move)))


def stands_and_can_be_dug(listed, seed):
    """Gives the number of reshuffles."""
    rng = Random(seed)
    size = {"bays": rng.randint(1, 3), "rows": rng.randint(1, 5), "tiers": rng.randint(2, 6)}
    terminal, cargo = listed(*any_rows(rng, *size.values()), whole_call=True, count=1, **size)
    block, moves = terminal.blocks[0], 0
    assert (block.rows, block.tiers) == (size["rows"], size["tiers"]) and cargo.stock.is_physical
    shape, armg = (block.bays, block.rows, block.tiers), ArmgTimes.of(block, load_scenario().armgs)
    for is_known in (True, False):
        by_hand, stacks = YardByHand(cargo.stock, *shape), Stacks(cargo.stock, 0, *shape)
        lifts = rng.sample(list(zip(cargo.boxes[:, 0].tolist(), cargo.move, strict=True)), len(cargo.move))
        if rng.random() < 0.5:
            lifts.sort(key=lambda lift: cargo.stock.place(lift[0]).tier)
        turns = np.full(len(cargo.stock.boxes), STAYS)
        loads = [box for box, move in lifts if move == Move.LOAD]
        turns[loads] = np.arange(len(loads)) * is_known
        assert cargo.has_buried_loads == (not all(map(by_hand.is_free, loads)))
        for due, move in lifts:
            if move == Move.DISCHARGE:
                by_hand.arrive(due)
                stacks.put(due, cargo.stock.place(due))
                continue
            while (box := stacks.next_to_move([due])) is not None:
                goal, moves = choose_place(stacks, armg, turns, box, [due]), moves + 1
                assert goal, f"no room with the seed {seed}"
                by_hand.put(box, by_hand.take(box)[0], *goal)
                stacks.take(box)
                stacks.put(box, goal)
            assert by_hand.take(due)[1:] == stacks.take(due)
    return moves


def test_the_yard_of_any_list_can_stand_and_has_room_to_dig_in_any_order(listed):
    assert sum(stands_and_can_be_dug(listed, seed) for seed in range(60)) > 500


def test_a_gap_beneath_a_listed_box_holds_boxes_that_stay(listed):
    _, cargo = listed("A,B1,4,2,3,40,HERON,load", "B,B1,3,2,1,20,EGRET,load")
    assert (places_of(cargo), unnamed(cargo)) == ([(0, 4, 2, 3)], [(4, 2, 2), (5, 2, 1)])
    assert cargo.stock.name(2, ["B1"]) == "B1-05-02-1" and not cargo.has_buried_loads


def test_a_20_ft_box_on_a_longer_one_gets_another_place(listed):
    _, cargo = listed("A,B1,2,2,1,40,HERON,load", "B,B1,1,2,2,20,HERON,load", "C,B1,6,1,1,40,EGRET,load")
    assert places_of(cargo)[0] == (0, 2, 2, 1) and places_of(cargo)[1].tier == 1 and not cargo.has_buried_loads
    assert "cannot stand where they are (1) get other places" in said(cargo) and 'row 3: "B"' in said(cargo)


@pytest.mark.parametrize(("tiers_used", "bays"), [(3, 2), (2, 1)])
def test_only_a_block_that_is_too_full_to_dig_gets_an_empty_bay(listed, tiers_used, bays):
    rows = [f"C{row}{tier},B1,2,{row},{tier},40,HERON,load" for row in (1, 2, 3) for tier in range(1, tiers_used + 1)]
    terminal, cargo = listed(*rows, count=1, bays=1, rows=3, tiers=3)
    assert (terminal.blocks[0].bays, terminal.blocks[0].tiers, unnamed(cargo)) == (bays, 3, [])
    assert ("An empty bay is added at the inland end" in said(cargo)) == (bays == 2)


def test_a_box_that_the_plans_move_does_not_stand_in_the_yard_as_well(tmp_path):
    """The plans load the boxes ending in 11 and 12, and discharge the one ending in 01."""
    rows = "QQTU0000011,B1,1,1,1,HERON\nQQTU0000001,B1,1,1,2,EGRET\nQQTU0000012,B1,1,1,3,EGRET"
    (tmp_path / "yard.csv").write_text("container,block,bay,row,tier,ship\n" + rows)
    plans = {"arrival": CASES / "calls" / "arrival.edi", "stowage": CASES / "calls" / "departure.edi"}
    _, cargo = load_cargo(load_scenario(**plans, load_list=tmp_path / "yard.csv", ship="HERON"))
    assert len(set(cargo.stock.names)) == len(cargo.stock.names) and not cargo.has_buried_loads
    assert "has standing in the yard (2), go by the plans" in said(cargo)


def test_a_list_of_over_200_000_boxes_is_refused(listed):
    with pytest.raises(InputError, match=r"has 200,001 boxes in the yard; the limit is 200,000. Leave out"):
        listed("A,B1,,,,,HERON,load", *(f"C{box},B1,,,,,EGRET,load" for box in range(200_000)))


def test_the_boxes_in_gaps_count_towards_that_limit(listed, monkeypatch):
    monkeypatch.setattr("layouts.cargo.yard.stocking.MAX_STOCK", 7)
    with pytest.raises(InputError, match=r"would hold 8 boxes, with those that carry .* the limit is 7"):
        listed("A,B1,2,1,4,40,HERON,load", "B,B1,2,2,4,40,HERON,load")


def test_drawn_stacks_that_stay_are_cut_down_to_that_limit():
    keys = {"blocks.count": 80, "blocks.bays": 60, "blocks.rows": 10, "blocks.tiers": 8, "quay.length_m": 3000}
    _, cargo = load_cargo(load_scenario(overrides=keys))
    assert len(cargo.stock.boxes) == 200_000 and "drawn lower, as a yard holds at most 200,000" in said(cargo)
    YardByHand(Stock(cargo.stock.boxes[cargo.stock.boxes["block"] == 79], ()), 60, 10, 8)
