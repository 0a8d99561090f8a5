"""Checks that what a trace records could really have happened.

It shares no code with the agents and the traffic control that it checks, nor with the replay that draws it.
"""

from itertools import islice

from sim.audit import (
    armg_work,
    bodies,
    breakdowns,
    cargo,
    cranes,
    driving,
    handling,
    handovers,
    heights,
    racks,
    ship,
    stacking,
    states,
    yard_log,
)
from sim.audit.positions import Positions
from sim.trace.run import Run

__all__ = ["audit"]

MOST_OF_A_KIND = 5
CHECKS = (
    states.stall,
    states.gaps,
    states.waits_without_cause,
    states.motion_while_held,
    breakdowns.cleared_at_wrong_times,
    breakdowns.motion_before_clearing,
    breakdowns.haste_when_cleared,
    breakdowns.work_begun_when_cleared,
    driving.jumps,
    driving.broken_limits,
    bodies.overlaps,
    bodies.trespasses,
    cargo.broken_custody,
    cargo.broken_second_moves,
    cargo.overloads,
    cargo.parted_twins,
    handovers.distant_handovers,
    handovers.wrong_times,
    handling.wrong_durations,
    armg_work.wrong_reshuffle_times,
    racks.wrong_lift_times,
    racks.handovers_beside_racks,
    racks.crowded_racks,
    racks.boxes_driven_into_others,
    heights.handovers_at_wrong_heights,
    heights.low_carries,
    stacking.impossible_stacking,
    yard_log.broken_trails,
    yard_log.lost_boxes,
    yard_log.moves_without_custody,
    yard_log.moves_unlike_their_boxes,
    yard_log.distant_spreaders,
    ship.boxes_in_mid_air,
    ship.loads_into_full_cells,
    ship.work_under_other_boxes,
    ship.holds_loaded_under_deck_cargo,
    ship.holds_worked_under_shut_hatches,
    ship.covers_moved_under_deck_cargo,
    cranes.near_misses,
    cranes.jumps,
)


def audit(run: Run) -> list[str]:
    """The run's problems in words, at most five of each kind. An empty list means that it passed."""
    positions = Positions(run)
    return [problem for check in CHECKS for problem in islice(check(run, positions), MOST_OF_A_KIND)]
