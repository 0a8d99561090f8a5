import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.base.errors import InputError
from layouts.formats.edifact.stowage_plan import read_stowage
from layouts.formats.stowed_boxes import StowedBox, loads_after
from tests.folders import CASES


def box(bay, row, tier, load=True):
    return StowedBox(f"{bay}/{row}/{tier}", bay, row, tier, 20 if bay % 2 else 40, load)


def overlap(one, other):
    """By length along the ship: bay numbers are 10 ft apart."""
    return abs(one.bay - other.bay) * 10 < (one.length_ft + other.length_ft) / 2


@st.composite
def ships(draw):
    cells = st.tuples(st.sampled_from([1, 2, 3, 4, 5]), st.integers(0, 1), st.sampled_from([2, 4, 6, 82, 84, 86]))
    boxes = []
    for cell in draw(st.lists(cells, min_size=8, max_size=40)):
        new = box(*cell, load=draw(st.integers(0, 4)) < 4)
        if not any(overlap(new, old) and (new.row, new.tier) == (old.row, old.tier) for old in boxes):
            boxes.append(new)
    return boxes


@pytest.mark.parametrize("name", ["departure.baplie.edi", "orders.movins.edi"])
def test_cases_order_these_cells_and_no_others(name):
    boxes = read_stowage(CASES / name).boxes
    pairs = {(boxes[i].cell, later.cell) for later, after in zip(boxes, loads_after(boxes), strict=True) for i in after}
    assert pairs == {("0020182", "0020184"), ("0060102", "0060182"), ("0090182", "0100184"), ("0110182", "0100184")}


@settings(derandomize=True, max_examples=100, deadline=None)
@given(ships())
def test_order_is_exactly_what_gravity_and_hatches_demand(boxes):
    demanded = nx.DiGraph(
        (i, j)
        for i, low in enumerate(boxes)
        for j, high in enumerate(boxes)
        if low.load and high.load and overlap(low, high)
        if (low.row == high.row and low.tier < high.tier) or low.tier < 80 < high.tier
    )
    given_order = nx.DiGraph((i, j) for j, after in enumerate(loads_after(boxes)) for i in after)
    assert set(nx.transitive_closure(given_order).edges) == set(nx.transitive_closure(demanded).edges)


def test_only_the_lowest_deck_tier_waits_and_only_for_the_top_of_the_hold():
    boxes = [box(2, row, tier) for row in range(3) for tier in (2, 4, 82, 84)]
    assert loads_after(boxes)[:4] == ((), (0,), (1, 5, 9), (2,))


def test_long_box_cannot_share_a_place_with_a_short_one():
    with pytest.raises(InputError, match="take the same place"):
        loads_after([box(2, 1, 82), box(3, 1, 82, load=False)])
