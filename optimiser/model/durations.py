"""The sums of a box's handling times that the timing model gives a meaning to. The bound and the solvers read them."""

from typing import NamedTuple

import numpy as np

from optimiser.model.instance import Floats, Instance


class Durations(NamedTuple):
    """For each box, how long each stretch of its way takes when it waits for nothing."""

    armg_s: Floats  # The ARMG fetches it and sets it on the AGV, or on a rack.
    offered_s: Floats  # The part of that which comes before an AGV can be loaded.
    at_block_s: Floats  # The AGV is loaded.
    agv_stands_s: Floats  # The AGV is loaded at the block and unloaded at the crane.
    to_platform_s: Floats  # The portal trolley takes it from the AGV to the platform.
    portal_cycle_s: Floats  # The same, and the trolley's way back.
    to_ship_s: Floats  # The main trolley takes it from the platform into the ship.
    main_cycle_s: Floats  # The same, and the trolley's way back.
    in_slot_s: Floats  # It keeps a platform slot from other boxes.
    after_agv_s: Floats  # From when its AGV is free until it is aboard.


def durations_of(instance: Instance) -> Durations:
    to_platform_s = instance.portal_pick_s + instance.portal_carry_s
    to_ship_s = instance.main_pick_s + instance.main_carry_s
    armg_s, has_racks = instance.fetch_s + instance.drop_s, instance.rack_slots > 0
    at_block_s = np.full(len(armg_s), float(instance.rack_lift_s)) if has_racks else instance.drop_s
    return Durations(
        armg_s=armg_s,
        offered_s=armg_s if has_racks else instance.fetch_s,
        at_block_s=at_block_s,
        agv_stands_s=at_block_s + instance.portal_pick_s,
        to_platform_s=to_platform_s,
        portal_cycle_s=to_platform_s + instance.portal_return_s,
        to_ship_s=to_ship_s,
        main_cycle_s=to_ship_s + instance.main_return_s,
        in_slot_s=to_platform_s + instance.main_pick_s,
        after_agv_s=instance.portal_carry_s + instance.main_pick_s + instance.main_carry_s,
    )
