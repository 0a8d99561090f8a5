import numpy as np
import pytest

from layouts.yard.stacking import STAYS, choose_place, move_ahead
from tests.optimiser.yard.bays import (
    bay_instance,
    random_bay,
    reshuffles_in_an_unknown_order,
    reshuffles_to_the_lowest_stack,
)


def block_of(bay, loads=None):
    """The stacks, the ARMG's times, and each box's turn."""
    yard = bay_instance(bay, 4, loads).yard
    return yard.stacks(0), yard.armg, np.where(yard.stock.boxes["leaves"], np.arange(len(yard.stock.boxes)), STAYS)


def test_a_box_goes_where_it_covers_nothing_that_leaves_sooner():
    assert choose_place(*block_of([[0, 3], [1], [2], [4]]), 3, [0]) == (2, 4, 2)


def test_of_such_stacks_it_takes_the_nearest():
    assert choose_place(*block_of([[2], [3], [4], [0, 5], [1], [6]], loads=2), 5, [0]) == (2, 3, 2)


def test_it_leaves_a_near_stack_to_a_box_that_has_no_other():
    """Box 4 must come off next, and only the stack of box 5 will do for it."""
    assert choose_place(*block_of([[0, 4, 1], [5], [3, 2]]), 1, [0]) == (2, 3, 3)


def test_it_never_goes_on_a_full_stack():
    assert choose_place(*block_of([[0, 2], [6, 5, 4, 3], [1]]), 2, [0]) == (2, 3, 2)


def test_an_idle_armg_moves_no_box_that_would_have_to_move_again_or_that_leaves_first():
    assert move_ahead(*block_of([[0, 2], [1]]), [0]) is None
    assert move_ahead(*block_of([[1, 0], [], []]), [1]) is None
    assert move_ahead(*block_of([[0, 1], [2]]), [0]) == (1, (2, 2, 2), 0)


def test_where_the_order_is_not_known_it_does_as_well_as_the_lowest_stack():
    rng = np.random.default_rng(7)
    bays = [random_bay(rng, 10, 4) for _ in range(25)]
    ours, usual = (
        sum(rule(bay, 6) for bay in bays) for rule in (reshuffles_in_an_unknown_order, reshuffles_to_the_lowest_stack)
    )
    assert ours == pytest.approx(usual, rel=0.04)
