"""A ship's call, from her stowage plans: what comes off, what goes on, and what is aboard when she leaves."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from layouts.base.errors import InputError
from layouts.cargo.stowage.matching import Changes, boxes_under_orders, compare_plans, follow_orders
from layouts.cargo.stowage.restows import clear_the_way, put_back
from layouts.formats.cargo_summary import CargoSummary
from layouts.formats.edifact.port_codes import full_codes
from layouts.formats.edifact.stowage_plan import PlanUse, StowagePlan, read_stowage
from layouts.formats.stowed_boxes import StowedBox, stacks_of
from layouts.scenario.sections import CargoSection


@dataclass(frozen=True, eq=False)
class ShipCall:
    """A restow is among both the loads and the discharges."""

    ship: str
    boxes: tuple[StowedBox, ...]  # aboard when she leaves; `load` marks those that are put on here
    discharges: tuple[StowedBox, ...]  # in their cells on arrival
    restows: Mapping[StowedBox, StowedBox]  # from the load to its discharge
    left_out: tuple[StowedBox, ...]  # aboard on arrival, under orders that are not carried out
    is_whole: bool  # if not, it has loads alone, and neither twin lifts nor hatch covers
    lists_whole_ship: bool
    notices: tuple[str, ...]
    summary: CargoSummary

    @property
    def loads(self) -> list[StowedBox]:
        return [box for box in self.boxes if box.load]

    @property
    def staying(self) -> list[StowedBox]:
        return [box for box in self.boxes if not box.load]


def read_call(given: CargoSection) -> ShipCall:
    if given.takes_all_moves:
        return _whole_call(given)
    plan = read_stowage(given.stowage or "", given.port, given.encoding)
    left_out = tuple(order.box for order in plan.orders)
    return ShipCall(plan.ship, plan.boxes, (), {}, left_out, False, plan.lists_whole_ship, plan.notices, plan.summary)


def _whole_call(given: CargoSection) -> ShipCall:
    use = PlanUse.DEPARTURE if given.arrival else PlanUse.WHOLE_CALL
    arrival = read_stowage(given.arrival, given.port, given.encoding, PlanUse.ARRIVAL) if given.arrival else None
    departure = read_stowage(given.stowage, given.port, given.encoding, use) if given.stowage else None
    plans = [plan for plan in (arrival, departure) if plan]
    source = " and ".join(plan.summary.files[0].path for plan in plans)
    notices = [notice for plan in plans for notice in plan.notices]
    if arrival and departure:
        arrival, departure = plans[:] = _with_same_codes(arrival, departure, source, notices)
        if departure.port and arrival.sails_from == departure.port:  # Some terminals head both plans alike.
            arrival = replace(arrival, port=departure.port)
        notices += _check_pair(arrival, departure, source)
    changes = _changes(arrival, departure, {plan.port for plan in (arrival, departure) if plan} - {""}, notices)
    if not (changes.loads or changes.discharges or changes.restows):
        raise _no_work(plans, source)
    clear_the_way(changes, departure.boxes if departure and departure.is_baplie else (), notices)
    restows = {
        replace(new, container=old.container if new.is_open else new.container, load=True): old
        for old, new in put_back(changes, notices).items()
    }
    boxes = (*(replace(box, load=True) for box in changes.loads), *restows, *changes.staying)
    discharges = (*changes.discharges, *restows.values())
    for moment, aboard in (("arrival", (*changes.staying, *discharges)), ("departure", boxes)):
        try:
            stacks_of(aboard)
        except InputError as clash:
            raise InputError(f"{source}: on {moment}, {clash}") from None
    summary = _summary(plans, departure, changes)
    lists_whole_ship = any(plan.lists_whole_ship for plan in plans)
    return ShipCall(summary.ship or "", boxes, discharges, restows, (), True, lists_whole_ship, tuple(notices), summary)


def _changes(
    arrival: StowagePlan | None, departure: StowagePlan | None, ports: set[str], notices: list[str]
) -> Changes:
    if arrival and departure and departure.is_baplie:
        return compare_plans(arrival, departure, ports, notices)
    boxes, orders = (departure.boxes, departure.orders) if departure else ((), ())
    if arrival:
        return follow_orders(arrival.boxes, boxes, orders, ports, notices)
    aboard = [*(box for box in boxes if not box.load), *boxes_under_orders(orders)]
    return follow_orders(aboard, [box for box in boxes if box.load], orders, ports, notices)


def _with_same_codes(
    arrival: StowagePlan, departure: StowagePlan, source: str, notices: list[str]
) -> tuple[StowagePlan, StowagePlan]:
    """Each plan has one code for a port, but the two may come from senders who write it differently."""
    told: list[str] = []
    full = full_codes([*arrival.port_codes, *departure.port_codes], told)
    notices += [f"{source}: {new}" for new in told if not any(old.endswith(new) for old in notices)]
    return arrival.with_codes(full), departure.with_codes(full)


def _check_pair(arrival: StowagePlan, departure: StowagePlan, source: str) -> list[str]:
    """Refuses two plans that are the wrong way round, and tells of two that may be for different calls."""
    notices = []
    if arrival.port and departure.port and arrival.port != departure.port:
        if departure.is_baplie and departure.sails_to and departure.sails_to == arrival.sails_from:
            raise InputError(
                f"{source}: the first leaves {arrival.sails_from}, and the second arrives there. "
                "Swap the files of --arrival and --stowage."
            )
        notices.append(
            f"{source}: the ship arrives at {arrival.port}, but leaves {departure.port}. Both count as this port."
        )
    if arrival.ship and departure.ship and arrival.ship.casefold() != departure.ship.casefold():
        notices.append(f'{source}: the ship is "{arrival.ship}" on arrival, but "{departure.ship}" on departure.')
    return notices


def _no_work(plans: list[StowagePlan], source: str) -> InputError:
    if len(plans) == 2:
        return InputError(
            f"{source}: no box comes off or goes on between the two. Give the plans from before and after this port."
        )
    (plan,) = plans
    ports = Counter(port for box in plan.boxes for port in (box.load_port, box.discharge_port) if port)
    fault = (
        f'no box is moved at "{plan.port[:20]}"'
        if plan.port
        else "expected a LOC+5 and a LOC+61 segment to name the ports"
    )
    if not ports:
        return InputError(f"{source}: {fault}, and no box names its ports. Give both --arrival and --stowage.")
    counts = ", ".join(f"{code[:20]} ({count:,})" for code, count in ports.most_common(10))
    return InputError(f"{source}: {fault}. The boxes' ports (LOC+9, LOC+11) are {counts}. Choose one with --port.")


def _summary(plans: list[StowagePlan], departure: StowagePlan | None, changes: Changes) -> CargoSummary:
    return CargoSummary(
        files=tuple(file for plan in plans for file in plan.summary.files),
        loaded=len(changes.loads),
        left_out=sum(plan.summary.left_out - len(plan.orders) for plan in plans),
        aboard=len(changes.staying) if changes.staying or any(plan.lists_whole_ship for plan in plans) else None,
        ship=plans[-1].ship or plans[0].ship or None,
        port=plans[-1].port or plans[0].port or None,
        next_port=departure.summary.next_port if departure else None,
        discharged=len(changes.discharges),
        restows=len(changes.restows),
    )
