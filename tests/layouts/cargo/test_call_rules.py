"""Plays made-up calls on a ship and a yard that are only dicts, in random orders that keep `after`."""

import random
from collections import Counter, defaultdict

import pytest

from layouts import load_scenario
from layouts.cargo.boxes import load_cargo
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import cells_under_cranes
from tests.made_up_calls import PORT, MadeUpCall, built_in_files
from tests.stowage_plans import message_of
from tests.yard_places import places_of


def any_order(cargo, rng):
    waits_for = {lift: set(cargo.after[lift] if cargo.after else ()) for lift in range(len(cargo.move))}
    # Some orders go for the loads as early as they may, and some for the hatch covers.
    eagerness = [rng.random() ** 3 for _ in Move]
    while waits_for:
        ready = [lift for lift, others in waits_for.items() if not others]
        (lift,) = rng.choices(ready, [eagerness[cargo.move[lift]] for lift in ready])
        del waits_for[lift]
        for others in waits_for.values():
            others.discard(lift)
        yield lift


def halves(bay):
    return [bay] if bay % 2 else [bay - 1, bay + 1]


def hatch_of(bay):
    return (bay - 1) // 4 * 4 + 2


def by_half(cells):
    return {(half, row, tier): box.number for (bay, row, tier), box in cells.items() for half in halves(bay)}


def play(call, cargo, order, dual_cycle=True):
    """The ship at the end. Fails at the first move that cannot be made."""
    ship = by_half(call.cells("arrival"))
    floors = {(stack.bay, stack.row, stack.first_tier) for stack in call.stacks}
    codes = [
        [(code // 10000, code // 100 % 100, code % 100) for code in pair if code] for pair in cargo.cell_codes.tolist()
    ]
    hold_rows = {(hatch_of(bay), row) for cells in codes for bay, row, tier in cells if 0 < tier < 80}
    open_hatches, loaded_bays, taken = set(), set(), {}
    for lift in order:
        if cargo.move[lift] == Move.HATCH:
            hatch = codes[lift][0][0]
            assert not any(
                tier > 80 and hatch_of(bay) == hatch and (hatch, row) in hold_rows for bay, row, tier in ship
            )
            assert (hatch in open_hatches) == (cargo.follows[lift] >= 0)
            open_hatches ^= {hatch}
            continue
        for (bay, row, tier), name in zip(codes[lift], (cargo.containers[lift], cargo.twin[lift]), strict=False):
            assert (hatch_of(bay) in open_hatches) == (tier < 80)
            for half in halves(bay):
                assert not any((half, row, above) in ship for above in range(tier + 2, 100, 2))
                if cargo.move[lift] == Move.DISCHARGE:
                    taken[lift] = ship.pop((half, row, tier))
                    assert name == taken[lift] or name.startswith("CELL")
                    assert dual_cycle or hatch_of(bay) not in loaded_bays, "filled too early"
                else:
                    assert (half, row, tier) not in ship
                    assert (half, row, tier - 2) in ship or (hatch_of(bay), row, tier) in floors
                    ship[half, row, tier] = name if cargo.follows[lift] < 0 else taken[cargo.follows[lift]]
                    loaded_bays.add(hatch_of(bay))
    assert not open_hatches
    return ship


def small_call(seed):
    """With boxes in the way too, which both plans show in one cell."""
    call = MadeUpCall(seed, bays=4, rows=6, hold=4, deck=4, moves=90, restows=3, cranes=1)
    for stack in call.stacks:
        is_worked = stack.arrival != stack.departure and len(stack.arrival) == len(stack.departure) > 1
        if is_worked and all(stack.bay in layers[-1] for layers in (stack.arrival, stack.departure)):
            top = stack.arrival[-1][stack.bay]
            if top.goal == PORT and stack.departure[-1][stack.bay].origin == PORT and call.rng.random() < 0.3:
                stack.arrival[-1] = stack.departure[-1] = {stack.bay: top._replace(goal="XXEEE")}
    return call


def cargo_of(call, folder, numbered=("arrival", "departure"), alone=False, **keys):
    for moment in ("arrival", "departure"):
        (folder / f"{moment}.edi").write_text(call.baplie(moment, with_numbers=moment in numbered))
    departure = None if alone else folder / "departure.edi"
    return load_cargo(load_scenario(arrival=folder / "arrival.edi", stowage=departure, overrides=keys))


@pytest.mark.parametrize("seed", range(16))
def test_any_order_that_keeps_after_can_be_worked_and_ends_with_the_departure_plan(seed, tmp_path):
    call, dual_cycle, twin_lift = small_call(seed), bool(seed % 2), bool(seed % 3)
    _, cargo = cargo_of(call, tmp_path, **{"quay_cranes.dual_cycle": dual_cycle, "quay_cranes.twin_lift": twin_lift})
    assert len(set(cargo.containers)) == len(cargo.containers)
    assert twin_lift or not any(cargo.twin)
    for attempt in range(4):
        assert play(call, cargo, any_order(cargo, random.Random(attempt)), dual_cycle) == by_half(
            call.cells("departure")
        )


def test_an_order_that_ignores_after_is_caught(tmp_path):
    call = small_call(0)
    _, cargo = cargo_of(call, tmp_path)
    with pytest.raises(AssertionError):
        play(call, cargo, range(len(cargo.move)))


def test_dual_cycling_lets_a_stack_be_filled_while_its_bay_is_still_being_emptied(tmp_path):
    call = small_call(0)
    _, cargo = cargo_of(call, tmp_path)
    with pytest.raises(AssertionError, match="filled too early"):
        play(call, cargo, any_order(cargo, random.Random(0)), dual_cycle=False)


@pytest.mark.parametrize("numbered", [(), ("arrival",), ("departure",)])
@pytest.mark.parametrize("seed", range(3))
def test_plans_without_numbers_give_the_same_work(seed, numbered, tmp_path):
    def work(cargo):
        return sorted(zip(cargo.move.tolist(), cargo.cell_codes.tolist(), (cargo.follows >= 0).tolist(), strict=True))

    call = small_call(seed)
    _, cargo = cargo_of(call, tmp_path, numbered)
    assert work(cargo) == work(cargo_of(call, tmp_path)[1])
    assert len(set(cargo.containers)) == len(cargo.containers)


@pytest.mark.parametrize("seed", range(6))
def test_arrival_plan_alone_takes_off_this_port_s_boxes_and_keeps_all_others(seed, tmp_path):
    call = small_call(seed)
    _, cargo = cargo_of(call, tmp_path, alone=True)
    left = play(call, cargo, any_order(cargo, random.Random(seed)))
    assert set(left.values()) == {box.number for box in call.cells("arrival").values() if box.goal != PORT}


@pytest.mark.parametrize("with_arrival", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_movins_that_orders_every_move_ends_with_the_departure_plan(seed, with_arrival, tmp_path):
    def section(code, cells):
        return [
            f"HAN+{code}",
            *(f"{bay:03}{row:02}{tier:02} {box.number} - {box.origin} {box.goal}" for (bay, row, tier), box in cells),
        ]

    call = MadeUpCall(seed, bays=4, rows=6, hold=4, deck=4, moves=90, restows=3, cranes=1)
    before, after = call.cells("arrival").items(), call.cells("departure").items()
    off = sorted(before - after)
    orders = section("DIS", [one for one in off if one[1].goal == PORT])
    orders += section("RES", [one for one in off if one[1].goal != PORT]) + section("LOA", sorted(after - before))
    (tmp_path / "orders.edi").write_text(message_of(*orders, kind="MOVINS"))
    (tmp_path / "arrival.edi").write_text(call.baplie("arrival"))
    arrival = tmp_path / "arrival.edi" if with_arrival else None
    _, cargo = load_cargo(load_scenario(stowage=tmp_path / "orders.edi", arrival=arrival, whole_call=True))
    assert play(call, cargo, any_order(cargo, random.Random(seed))) == by_half(call.cells("departure"))


@pytest.mark.parametrize("seed", range(4))
def test_drawn_boxes_rest_on_each_other_and_never_share_a_place(seed, tmp_path):
    _, cargo = cargo_of(small_call(seed), tmp_path)
    for move in (Move.LOAD, Move.DISCHARGE):
        places = Counter()
        for cells, twins in (
            (cargo.aboard, ()),
            (cargo.cells[cargo.move == move], cargo.cell_codes[cargo.move == move, 1]),
        ):
            for index, (_, x_m, y_m, tier, length_ft) in enumerate(cells.tolist()):
                is_long = length_ft > 20 or (len(twins) and twins[index])
                places.update(
                    (round(x_m + shift_m, 2), y_m, tier) for shift_m in ((-3.065, 3.065) if is_long else (0,))
                )
        assert max(places.values()) == 1
        hold_tiers = cargo.cells["tier"][cargo.move == Move.HATCH][0]
        assert all((x_m, y_m, tier - 1) in places for x_m, y_m, tier in places if tier > hold_tiers)


@pytest.mark.parametrize("bays", [1, 6])
def test_each_discharge_has_a_stack_to_itself_on_top_of_the_boxes_that_stay(bays, tmp_path):
    terminal, cargo = cargo_of(small_call(1), tmp_path, **{"blocks.bays": bays})
    firsts, twins, staying = places_of(cargo), places_of(cargo, 1), cargo.stock.stayers(terminal.blocks)
    users = defaultdict(list)
    for lift, move in enumerate(cargo.move):
        if move == Move.LOAD and (discharge := cargo.follows[lift]) >= 0:
            assert (cargo.block[lift], firsts[lift]) == (cargo.block[discharge], firsts[discharge])
        elif move != Move.HATCH:
            for place in (firsts[lift], twins[lift])[: 1 + bool(cargo.twin[lift])]:
                assert place.block == cargo.block[lift]
                assert move == Move.LOAD or place.tier == staying[place.stack] + 1 <= terminal.blocks[0].tiers
                users[place.stack].append(move)
    assert all(len(moves) == 1 for moves in users.values() if Move.DISCHARGE in moves)


@pytest.mark.parametrize("seed", range(12))
def test_generated_lifts_get_cells_that_gravity_allows(seed):
    rng = random.Random(seed)
    terminal, _ = load_cargo(load_scenario())
    share = [0, 0.3, 0.5, 1][seed % 4]
    moves = [Move.DISCHARGE if rng.random() < share else Move.LOAD for _ in range(120)]
    cells, bays = cells_under_cranes(terminal, [rng.randrange(4) for _ in moves], moves)
    places = cells[["x_m", "y_m", "tier"]].tolist()
    ship = {place for place, move in zip(places, moves, strict=True) if move == Move.DISCHARGE}
    assert not any(bay.reused for bay in bays)
    for (x_m, y_m, tier), move in zip(places, moves, strict=True):
        assert (x_m, y_m, tier + 1) not in ship
        assert tier == 0 or (x_m, y_m, tier - 1) in ship
        assert ((x_m, y_m, tier) in ship) == (move == Move.DISCHARGE)
        ship ^= {(x_m, y_m, tier)}


def test_built_in_call_is_what_its_script_makes_and_what_the_docs_say():
    assert all(path.read_text() == text for path, text in built_in_files().items())
    terminal, cargo = load_cargo(load_scenario("call"))
    boxes = (cargo.cell_codes > 0).sum(axis=1) * (cargo.move != Move.HATCH)
    assert (terminal.ships[0].length_m, set(cargo.expected_crane)) == (303, {0, 1, 2, 3, 4})
    assert boxes.sum() == pytest.approx(1500, rel=0.05)
    assert boxes[cargo.move == Move.DISCHARGE].sum() / boxes.sum() == pytest.approx(1 / 2, abs=0.02)
    assert boxes[cargo.cells["length_ft"] == 20].sum() / boxes.sum() == pytest.approx(1 / 3, abs=0.02)
    assert cargo.summary.restows == 8
