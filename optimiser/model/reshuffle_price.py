"""What a search takes one reshuffle to cost its ARMG, just before the load that needs it."""

from optimiser.model.durations import durations_of
from optimiser.model.instance import Instance

_LEAST_SHARE = 0.25


def reshuffle_price_s(instance: Instance) -> float:
    """Its usual time, but less in a ship's whole call, as far as the ARMGs will have time to dig ahead.

    There the ARMGs' and the AGVs' orders are built round every delay that the search expects, so one that does not
    come is still paid for. The rest of the price keeps the search from orders that need many reshuffles.
    """
    if (yard := instance.yard) is None:
        return 0.0
    usual_s = yard.armg.usual_reshuffle_s
    if not (instance.call and instance.gantry):
        return usual_s
    durations, digging_s = durations_of(instance), len(yard.covers) * usual_s
    span_s = durations.main_cycle_s.sum() / len(instance.quay_cranes)
    idle_s = float(span_s * len(set(yard.block[yard.block >= 0].tolist())) - durations.armg_s.sum())
    return usual_s if idle_s <= digging_s else usual_s * max(_LEAST_SHARE, digging_s / idle_s)
