"""Checks what the freedom from deadlock rests on: no route touches the place where another AGV stands or will stand.

The claims let every AGV finish its route, but only if none stays for good on the route of another. The layout's
clearances and the reservations are meant to ensure that, and this finds out as each leg is granted.
"""

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY
from layouts.base.kernels import lean_kernel

Numbers = NDArray[np.int64]


class UnsafeRoute(RuntimeError):
    """A fault in quaysim: it was about to let an AGV drive a way that could end in a deadlock."""


@lean_kernel
def in_whose_place(
    last: NDArray[np.int16], met: Numbers, met_count: Numbers, rear: Numbers, front: Numbers, total: Numbers, agv: int
) -> int:
    """An AGV whose place this one's route touches, or whose route touches this one's place. The arrays are `Roads`'."""
    for other in met[agv, : met_count[agv]]:
        for driver, holder in ((agv, other), (other, agv)):
            place = total[holder] - 1
            if last[holder, driver, place] >= rear[driver]:
                # The next AGV comes into a crane's stop behind one that is leaving it, whose claims keep it out.
                is_leaving = False
                for piece in range(rear[driver], min(front[driver], total[driver] - 1)):
                    is_leaving |= last[driver, holder, piece] == place
                if not is_leaving or last[holder, driver, place] == total[driver] - 1:
                    return int(other)
    return NOBODY
