"""Where nothing else orders the loads, a search takes those of each stack from the top.

That needs no reshuffle among them, and a search that has to find such an order by their cost alone does far worse.
"""

from dataclasses import replace
from itertools import zip_longest

from layouts.cargo.moves import Move
from optimiser.model.instance import Instance
from optimiser.model.precedence import find_cycle
from optimiser.model.yard import Yard


def for_a_search(instance: Instance) -> Instance:
    """Any schedule of this instance is one of the given instance. A bound for it is not."""
    yard, is_load = instance.yard, (instance.move == Move.LOAD).tolist()
    has_order = any(is_load[lift] and is_load[one] for lift, earlier in enumerate(instance.after) for one in earlier)
    if yard is None or instance.gantry or has_order:
        return instance
    ordered = top_down(instance, yard)
    loads = set(yard.boxes.ravel().tolist())
    is_all_dug = all(loads.issuperset(covers) for covers in yard.covers.values())
    # In a whole call an ARMG has an order of its own, which `after` does not bind.
    return replace(ordered, yard=None) if is_all_dug and ordered is not instance and not instance.call else ordered


def top_down(instance: Instance, yard: Yard) -> Instance:
    """Each load comes after the next loads above it, unless no order can keep to that."""
    lift_of = {box: lift for lift in range(len(yard.boxes)) for box in yard.boxes_of(lift)}
    above: list[set[int]] = [set() for _ in yard.boxes]
    for block in yard.buried_in:
        stacks = yard.stacks(block)
        for load in (box for box in yard.covers if yard.block[lift_of[box]] == block):
            covers = stacks.lying_on(load)
            while covers:
                above[lift_of[load]] |= {lift_of[box] for box in covers if box in lift_of} - {lift_of[load]}
                covers = [upper for box in covers if box not in lift_of for upper in stacks.lying_on(box)]
    after = tuple(tuple(sorted({*own, *earlier})) for own, earlier in zip_longest(above, instance.after, fillvalue=()))
    return instance if find_cycle(after) else replace(instance, after=after)
