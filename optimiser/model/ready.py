"""When the machines can begin, for a plan that starts while earlier work is still under way."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from optimiser.model.frozen import check_durations, freeze, same_fields

Floats = NDArray[np.float64]

MACHINES_OF = {
    "armg_s": "blocks",
    "rack_s": "blocks",
    "agv_s": "agvs",
    "portal_s": "quay_cranes",
    "main_s": "quay_cranes",
    "slot_s": "quay_cranes",
}
"""For each table of times in `Ready`, the names of the instance that it has an entry for."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Ready:
    """When each machine is rid of the frozen work. It then stands where its next lift begins, as at time 0."""

    armg_s: Floats  # [blocks]
    rack_s: Floats  # [blocks, racks], in the order in which they are used next
    agv_s: Floats  # [agvs]; its start trips are from where it is then
    portal_s: Floats  # [cranes]
    main_s: Floats  # [cranes]; the gantry can set off once both trolleys are ready
    slot_s: Floats  # [cranes, platform slots], in the order in which they are used next
    carrying: dict[int, int] = field(default_factory=dict)
    """For an AGV that has a discharge with no turn at its block, that lift. `agv_s` is then when it can be there.

    Such a lift is in the first rows, and only its turn in the yard is open. No solver knows that; the planner does.
    """

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def check(
        self, blocks: tuple[str, ...], racks: int, agvs: tuple[str, ...], cranes: tuple[str, ...], slots: int
    ) -> None:
        rack_names, slot_names = (tuple(map(str, range(1, count + 1))) for count in (racks, slots))
        all_axes = (blocks,), (blocks, rack_names), (agvs,), (cranes,), (cranes,), (cranes, slot_names)
        for name, axes in zip(MACHINES_OF, all_axes, strict=True):
            freeze(self, name, np.float64, tuple(map(len, axes)))
            check_durations(f"ready.{name}", getattr(self, name), *axes)

    def of_machines(self, **kept: NDArray[np.int64]) -> "Ready":
        """For those of the `blocks`, `agvs` and `quay_cranes` with these numbers."""
        return replace(self, **{name: getattr(self, name)[kept[machines]] for name, machines in MACHINES_OF.items()})
