"""How long the cranes take over each box. The timing model and the agents both get their times from here."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import Move
from layouts.cargo.work import Lift, column
from layouts.cargo.yard.places import YardPlaces
from layouts.scenario.sections import ArmgsSection, Scenario
from layouts.terminal.parts import AGV_DECK_M, Block
from layouts.yard.armg_times import HEAD, ArmgTimes
from layouts.yard.stock import NO_BOX, YardPlace

HANDLING = np.dtype(
    [
        (f"{name}_s", "f8")
        for name in (
            "fetch",
            "drop",
            "portal_pick",
            "portal_carry",
            "portal_return",
            "main_pick",
            "main_carry",
            "main_return",
        )
    ]
)


def handling_times(
    scenario: Scenario, lifts: Sequence[Lift], yard: YardPlaces, rng: np.random.Generator
) -> tuple[NDArray[np.void], NDArray[np.float64]]:
    """Each lift's HANDLING, and its twin's fetch, to a tenth of a second."""
    armgs, cranes, blocks = scenario.armgs, scenario.quay_cranes, yard.terminal.blocks
    shape, fetch_s = blocks[0], np.zeros(yard.boxes.shape)
    armg = ArmgTimes.of(shape, armgs)
    for index, (lift, boxes) in enumerate(zip(lifts, yard.boxes.tolist(), strict=True)):
        for side, box in enumerate(box for box in boxes if box != NO_BOX):
            fetch_s[index, side] = usual_fetch_s(armgs, armg, blocks[lift.block], yard.stock.place(box))
    lowering_s = 60 * (shape.travel_height_m - AGV_DECK_M) / armgs.hoist_loaded_m_min + armgs.lock_s
    drop_s = np.round(lowering_s if armgs.drop_s is None else armgs.drop_s, 1)
    twin_fetch_s = np.round(fetch_s[:, 1], 1)
    # One factor stands for how far out and how deep the box's cell lies.
    reach = rng.uniform(1 - cranes.main_spread, 1 + cranes.main_spread, len(lifts))
    given = {"fetch_s": fetch_s[:, 0], "drop_s": drop_s * np.array([len(lift.rows) for lift in lifts]) + twin_fetch_s}
    given |= {name: getattr(cranes, name) * reach for name in ("main_carry_s", "main_return_s")}
    times = np.zeros(len(lifts), HANDLING)
    for name in HANDLING.names or ():
        times[name] = np.round(given[name] if name in given else getattr(cranes, name), 1)
    is_hatch = column(lifts, "move") == Move.HATCH
    times[is_hatch] = 0
    times["main_carry_s"][is_hatch] = cranes.hatch_cover_s
    return times, twin_fetch_s


def usual_fetch_s(armgs: ArmgsSection, times: ArmgTimes, block: Block, place: YardPlace) -> float:
    """It is timed to the middle of the box's 40 ft bay."""
    if armgs.fetch_s is not None:
        return armgs.fetch_s
    x_m, y_m = block.stack_at((place.bay - 1) // 4, place.row - 1)
    return sum(times.fetch_steps_s(HEAD, (x_m - block.x_m, y_m - block.handover_y_m), place.tier))
