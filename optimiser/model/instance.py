"""The scheduling problem: boxes, machines and times, with no geometry."""

import dataclasses
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError, did_you_mean, name_range
from layouts.base.limits import MAX_AGVS, MAX_CONTAINERS
from layouts.cargo.moves import NO_BLOCK, NO_LIFT, Move
from layouts.terminal.rails import SAME_PLACE_M
from optimiser.model.call import Call
from optimiser.model.frozen import MAX_TIME_S, check_durations, check_shape, freeze, same_fields
from optimiser.model.precedence import find_cycle
from optimiser.model.ready import Ready
from optimiser.model.yard import Yard

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

MOST_RACKS = 1000
HANDOVERS = ("direct", "buffered")
HANDLING_TIMES = (
    "fetch_s",
    "drop_s",
    "portal_pick_s",
    "portal_carry_s",
    "portal_return_s",
    "main_pick_s",
    "main_carry_s",
    "main_return_s",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Gantry:
    """How quay cranes travel along the quay, for cargo with a stowage plan."""

    start_x_m: Floats  # [cranes], ascending
    width_m: float  # The least distance between two neighbouring cranes.
    speed_m_s: float
    x_m: Floats  # [boxes]: where the box's crane must stand.
    # The AGV's next empty trip, in place of the crane's row. It is [boxes, blocks] if it holds for any crane, or else
    # [positions, cranes, blocks], where the positions are the distinct values of `x_m` in rising order.
    empty_s: Floats

    def __post_init__(self) -> None:
        freeze(self, "start_x_m", np.float64, (np.size(self.start_x_m),))
        freeze(self, "x_m", np.float64, (np.size(self.x_m),))
        freeze(self, "empty_s", np.float64, np.shape(self.empty_s))
        if not (0 <= self.width_m < np.inf and 0 < self.speed_m_s < np.inf):
            raise InputError(
                f"gantry: width_m is {self.width_m} and speed_m_s is {self.speed_m_s}. "
                "Give a width of 0 or more and a speed above 0."
            )
        reach_m = MAX_TIME_S * min(self.speed_m_s, 1.0)
        if not (np.abs(np.concatenate([self.start_x_m, self.x_m, [self.width_m]])) <= reach_m).all():
            raise InputError(f"gantry: a position is not a number, or is over {reach_m:g} m away. Correct it.")
        if (np.diff(self.start_x_m) < self.width_m - SAME_PLACE_M).any():
            raise InputError(
                f"gantry: the cranes start at {self.start_x_m.tolist()} m. "
                f"List them in rising order, at least their width of {self.width_m:g} m apart."
            )

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """All that a solver needs. Boxes and machines are numbered by their place in the four tuples of names.

    In a whole call, each entry of `containers` is a lift: a box, a pair of twins, or a move of hatch covers.
    """

    containers: tuple[str, ...]
    blocks: tuple[str, ...]
    agvs: tuple[str, ...]
    quay_cranes: tuple[str, ...]
    block: Ints  # [boxes]
    fetch_s: Floats  # This and the next seven: [boxes]
    drop_s: Floats
    portal_pick_s: Floats
    portal_carry_s: Floats
    portal_return_s: Floats
    main_pick_s: Floats
    main_carry_s: Floats
    main_return_s: Floats
    haul_s: Floats  # [boxes, cranes]; infinite where that crane may not take the box.
    empty_s: Floats  # [cranes, blocks]
    start_s: Floats  # [agvs, blocks]
    allowed_agvs: NDArray[np.bool_] | None = None  # [boxes, agvs]
    after: tuple[tuple[int, ...], ...] = ()  # For each box, those that must come earlier; () if there are none.
    platform_slots: int = 2
    group: Ints | None = None  # [boxes]: the route strategy's group.
    gantry: Gantry | None = None
    crane_agvs: NDArray[np.bool_] | None = None  # [cranes, agvs]: the AGVs that may serve each crane.
    call: Call | None = None  # None if every lift is a load.
    twins: tuple[str, ...] = ()  # For each lift, its second box or ""; () if there are none.
    # [boxes], with a stowage plan: what a schedule file may also call each box. It is no part of the problem.
    cell_names: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    rack_slots: int = 0  # The racks of each block. With none, its ARMG and an AGV must meet.
    rack_lift_s: float = 0.0  # An AGV lifts a box off a rack, or sets it on one.
    yard: Yard | None = None  # None if no load lies beneath another box.
    release_s: Floats | None = None  # [boxes]: the soonest that its ARMG, or else its main trolley, may begin it.
    ready: Ready | None = None  # None if every machine is ready at 0.
    # [boxes, cranes]: the number of the ship that the lift is for, if that crane takes it. None if all are for one.
    ship: Ints | None = dataclasses.field(default=None, compare=False)
    # If a list binds boxes to ships, the instance in which it does not. It serves for a schedule that ignores them.
    unbound: "Instance | None" = dataclasses.field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._check_names()
        self._freeze_arrays()
        self._check_times()
        self._check_machines()
        self._check_gantry()
        self._check_after()
        self._check_call()
        self._check_start()
        self._check_ships()

    @property
    def move(self) -> Ints:
        """[boxes]: the `Move` of each lift."""
        return self.call.move if self.call else np.full(len(self.containers), Move.LOAD, np.int64)

    @cached_property
    def ship_count(self) -> int:
        """How many ships' ends a search keeps: none for a lone ship."""
        return 0 if self.ship is None else int(self.ship.max()) + 1

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __repr__(self) -> str:
        return (
            f"<Instance of {len(self.containers)} boxes, {len(self.blocks)} blocks, "
            f"{len(self.agvs)} AGVs and {len(self.quay_cranes)} quay cranes>"
        )

    def _check_names(self) -> None:
        check_size(len(self.containers), len(self.agvs))
        for field in ("containers", "blocks", "agvs", "quay_cranes"):
            names = tuple(getattr(self, field))
            object.__setattr__(self, field, names)
            if not names:
                raise InputError(f"{field}: there are none. An instance needs at least one.")
            name, count = Counter(names).most_common(1)[0]
            if count > 1:
                raise InputError(f'{field}: "{name}" is listed {count} times. Give each a name of its own.')

    def _freeze_arrays(self) -> None:
        boxes, blocks, agvs, cranes = map(len, (self.containers, self.blocks, self.agvs, self.quay_cranes))
        for field in HANDLING_TIMES:
            freeze(self, field, np.float64, (boxes,))
        freeze(self, "block", np.int64, (boxes,))
        freeze(self, "haul_s", np.float64, (boxes, cranes))
        freeze(self, "empty_s", np.float64, (cranes, blocks))
        freeze(self, "start_s", np.float64, (agvs, blocks))
        if self.allowed_agvs is not None:
            freeze(self, "allowed_agvs", np.bool_, (boxes, agvs))
        if self.crane_agvs is not None:
            freeze(self, "crane_agvs", np.bool_, (cranes, agvs))
        if self.group is not None:
            freeze(self, "group", np.int64, (boxes,))

    def _check_times(self) -> None:
        for field in HANDLING_TIMES:
            check_durations(field, getattr(self, field), self.containers)
        check_durations("haul_s", np.where(self.haul_s == np.inf, 0, self.haul_s), self.containers, self.quay_cranes)
        check_durations("empty_s", self.empty_s, self.quay_cranes, self.blocks)
        check_durations("start_s", self.start_s, self.agvs, self.blocks)

    def _check_machines(self) -> None:
        if self.platform_slots < 1 or self.platform_slots != int(self.platform_slots):
            raise InputError(f"platform_slots is {self.platform_slots}. Give a whole number of 1 or more.")
        object.__setattr__(self, "platform_slots", int(self.platform_slots))
        if not 0 <= self.rack_slots <= MOST_RACKS or self.rack_slots != int(self.rack_slots):
            raise InputError(f"rack_slots is {self.rack_slots}. Give a whole number from 0 to {MOST_RACKS}.")
        object.__setattr__(self, "rack_slots", int(self.rack_slots))
        if not 0 <= self.rack_lift_s <= MAX_TIME_S:
            raise InputError(f"rack_lift_s is {self.rack_lift_s:g}. Give a time from 0 to {MAX_TIME_S:g} s.")
        check_shape("call.move", self.move, self.block.shape)
        self._refuse_boxes(
            np.where(
                self.move == Move.HATCH, self.block != NO_BLOCK, (self.block < 0) | (self.block >= len(self.blocks))
            ),
            f"its block is not one of the {len(self.blocks)} blocks. Number them from 0.",
        )
        self._refuse_boxes(np.isinf(self.haul_s).all(axis=1), "no quay crane may take it. Give haul_s for one.")
        if self.allowed_agvs is not None:
            self._refuse_boxes(~self.allowed_agvs.any(axis=1), "no AGV may take it. Allow at least one.")
        if self.crane_agvs is not None:
            # A crane that none of a box's AGVs may serve is struck off, so that any crane that is left can be chosen.
            allowed = np.ones((1, len(self.agvs)), np.bool_) if self.allowed_agvs is None else self.allowed_agvs
            object.__setattr__(self, "haul_s", np.where(allowed @ self.crane_agvs.T, self.haul_s, np.inf))
            freeze(self, "haul_s", np.float64, self.haul_s.shape)
            self._refuse_boxes(
                np.isinf(self.haul_s).all(axis=1), "none of its AGVs may serve any of its quay cranes. Allow one to."
            )

    def _check_after(self) -> None:
        boxes = len(self.containers)
        after = tuple(tuple(dict.fromkeys(map(int, earlier))) for earlier in self.after)
        if len(after) not in (0, boxes):
            raise InputError(f"after has {len(after)} entries. Give one for each of the {boxes} boxes, or none.")
        if self.call:
            self.call.check_restows(self.containers, self.block)
            firsts = [() if first == NO_LIFT else (first,) for first in self.call.restow_of.tolist()]
            pairs = zip(after or ((),) * boxes, firsts, strict=True)
            after = tuple(tuple(dict.fromkeys(earlier + first)) for earlier, first in pairs)
        unknown = [any(not 0 <= other < boxes for other in earlier) for earlier in after]
        self._refuse_boxes(np.array(unknown), f"after names a box that is not one of the {boxes}. Number them from 0.")
        object.__setattr__(self, "after", after if any(after) else ())
        if cycle := find_cycle(self.after):
            chain = " after ".join(f'"{self.containers[box]}"' for box in [*cycle, cycle[0]])
            raise InputError(f"after has a cycle, so no order can keep to it: {chain}. Take one of these out.")

    def _check_gantry(self) -> None:
        if self.gantry is None:
            return
        check_shape("gantry.start_x_m", self.gantry.start_x_m, (len(self.quay_cranes),))
        check_shape("gantry.x_m", self.gantry.x_m, (len(self.containers),))
        axes: tuple[tuple[str, ...], ...] = (self.containers, self.blocks)
        if self.gantry.empty_s.ndim == 3:
            axes = (tuple(f"{x_m:g} m" for x_m in np.unique(self.gantry.x_m)), self.quay_cranes, self.blocks)
        check_shape("gantry.empty_s", self.gantry.empty_s, tuple(map(len, axes)))
        check_durations("empty_s", self.gantry.empty_s, *axes)

    def _check_call(self) -> None:
        if len(self.twins) not in (0, len(self.containers)):
            raise InputError(f"twins has {len(self.twins)} entries. Give one for each lift, or none.")
        object.__setattr__(self, "twins", tuple(self.twins) if any(self.twins) else ())
        if not self.call:
            return
        stops = self.quay_cranes
        if self.gantry:
            if self.gantry.empty_s.ndim != 3:
                raise InputError("gantry.empty_s is given box by box. In a whole call, give it for each stop.")
            stops = tuple(f"{crane} at {x_m:g} m" for x_m in np.unique(self.gantry.x_m) for crane in stops)
        self.call.check_trips(self.agvs, stops, self.blocks, self.rack_slots > 0)
        if self.gantry and not self.call.dual_cycle:
            raise InputError(
                "dual_cycle is false, and the cranes travel. Leave it out, and put each bay's loads "
                "after its discharges."
            )
        self.call.check_dual_cycle(self.after)

    def _check_start(self) -> None:
        if self.yard:
            check_shape("yard.twin_fetch_s", self.yard.twin_fetch_s, self.block.shape)
            check_durations("twin_fetch_s", self.yard.twin_fetch_s, self.containers)
            self._refuse_boxes(
                self.yard.twin_fetch_s > self.drop_s, "its twin_fetch_s is longer than its drop_s. Give a part of that."
            )
        if self.release_s is not None:
            freeze(self, "release_s", np.float64, self.block.shape)
            check_durations("release_s", self.release_s, self.containers)
        if self.ready:
            self.ready.check(self.blocks, self.rack_slots, self.agvs, self.quay_cranes, self.platform_slots)

    def _check_ships(self) -> None:
        if self.ship is None:
            return
        freeze(self, "ship", np.int64, self.haul_s.shape)
        faulty = (self.ship < 0) | (self.ship >= MAX_CONTAINERS)
        self._refuse_boxes(faulty.any(axis=1), "its ship is out of range. Number the ships from 0.")
        if np.ptp(self.ship[np.isfinite(self.haul_s)]) == 0:
            object.__setattr__(self, "ship", None)

    def _refuse_boxes(self, faulty: Any, fault: str) -> None:
        if faulty.any():
            raise InputError(f'box "{self.containers[faulty.argmax()]}": {fault}')


def agvs_for(instance: Instance, box: int, crane: int) -> NDArray[np.bool_]:
    """[agvs]: those that may bring this box to this crane."""
    allowed = np.ones(len(instance.agvs), np.bool_) if instance.allowed_agvs is None else instance.allowed_agvs[box]
    return allowed if instance.crane_agvs is None else allowed & instance.crane_agvs[crane]


def possible_agvs(instance: Instance) -> NDArray[np.bool_] | None:
    """[boxes, agvs]: those that may bring a box to at least one of its cranes. None if nothing limits them."""
    if instance.crane_agvs is None:
        return instance.allowed_agvs
    serving = np.isfinite(instance.haul_s) @ instance.crane_agvs
    return serving if instance.allowed_agvs is None else serving & instance.allowed_agvs


def check_size(containers: int, agvs: int) -> None:
    for count, limit, things in ((containers, MAX_CONTAINERS, "boxes"), (agvs, MAX_AGVS, "AGVs")):
        if count > limit:
            raise InputError(f"there are {count:,} {things}; the limit is {limit:,}. Use fewer.")


def is_buffered(handover: str, instance: Instance | None = None) -> bool:
    if handover == "buffered" and instance and instance.call:
        raise InputError(
            'the handover "buffered" is a model for loads alone, and this call has discharges or hatch covers. '
            'Use the handover "direct".'
        )
    if handover == "buffered" and instance and instance.rack_slots:
        raise InputError(
            'the handover "buffered" stands for racks without number, and these blocks have racks of their own. '
            'Use the handover "direct".'
        )
    if handover not in HANDOVERS:
        raise InputError(
            f'there is no handover "{handover}"; there are {name_range(HANDOVERS)}.'
            + did_you_mean(str(handover), HANDOVERS)
        )
    return handover == "buffered"


def ticks_per_second(instance: Instance) -> int | None:
    """The coarsest of 1, 10, 100 and 1000 at which every time is a whole number of ticks, if there is one."""
    if instance.gantry or instance.yard or instance.ready or instance.release_s is not None:
        return None
    tables = [instance.start_s, instance.empty_s, *(getattr(instance, field) for field in HANDLING_TIMES)]
    tables += [instance.haul_s[np.isfinite(instance.haul_s)], np.array(instance.rack_lift_s)]
    if call := instance.call:
        tables += [call.start_to_stop_s, call.stop_to_stop_s, call.block_to_stop_s, call.block_to_block_s]
    for ticks in (1, 10, 100, 1000):
        if all((np.round(times_s * ticks) / ticks == times_s).all() for times_s in tables):
            return ticks
    return None
