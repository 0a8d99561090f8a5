"""The names of a lift's times. The model and the agents know one set, and results add the older names of a load's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from optimiser.model.instance import Floats

LIFT_TIMES = ("yard_start_s", "yard_end_s", "quay_start_s", "quay_end_s", "on_platform_s", "off_platform_s", "done_s")
"""The times of a lift either way. The two handovers with its AGV each have a start and an end."""

STEP_TIMES = (*LIFT_TIMES, "yard_ready_s", "agv_ready_s", "at_quay_s", "main_start_s", "rack_s")
"""All that the model works out."""

LOAD_TIMES = ("drop_end_s", "at_quay_s", "pick_start_s", "on_platform_s", "main_start_s", "lifted_s", "done_s")
"""The times of a load, as results name them."""

SAME_TIME = {"drop_end_s": "yard_end_s", "pick_start_s": "quay_start_s", "lifted_s": "off_platform_s"}


def with_load_names(times: Mapping[str, Floats], is_load: Any) -> dict[str, Floats]:
    """Adds the times that only a load has in a result, which are NaN for any other lift."""
    of_loads = (name for name in LOAD_TIMES if name not in LIFT_TIMES)
    return {**times, **{name: np.where(is_load, times[SAME_TIME.get(name, name)], np.nan) for name in of_loads}}
