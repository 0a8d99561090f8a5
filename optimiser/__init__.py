"""The scheduling problem, its timing model and its solvers."""

from typing import TYPE_CHECKING

from layouts.base.lazy_names import on_first_use

if TYPE_CHECKING:
    from optimiser.formats.instance_reading import read_instance
    from optimiser.formats.instance_writing import write_instance
    from optimiser.formats.schedule_files import read_schedule, write_schedule
    from optimiser.model.from_layout import build_instance
    from optimiser.model.instance import Instance
    from optimiser.model.schedule import InvalidSchedule, Reshuffle, Schedule
    from optimiser.model.timing import Times, evaluate
    from optimiser.result import Result
    from optimiser.solvers.baselines.aga_settings import AgaSettings
    from optimiser.solving import solve
    from optimiser.stop import Stop

__all__ = [
    "AgaSettings",
    "Instance",
    "InvalidSchedule",
    "Reshuffle",
    "Result",
    "Schedule",
    "Stop",
    "Times",
    "build_instance",
    "evaluate",
    "read_instance",
    "read_schedule",
    "solve",
    "write_instance",
    "write_schedule",
]

__getattr__ = on_first_use(
    __name__,
    {
        "AgaSettings": "optimiser.solvers.baselines.aga_settings",
        "Instance": "optimiser.model.instance",
        "InvalidSchedule": "optimiser.model.schedule",
        "Reshuffle": "optimiser.model.schedule",
        "Result": "optimiser.result",
        "Schedule": "optimiser.model.schedule",
        "Stop": "optimiser.stop",
        "Times": "optimiser.model.timing",
        "build_instance": "optimiser.model.from_layout",
        "evaluate": "optimiser.model.timing",
        "read_instance": "optimiser.formats.instance_reading",
        "read_schedule": "optimiser.formats.schedule_files",
        "solve": "optimiser.solving",
        "write_instance": "optimiser.formats.instance_writing",
        "write_schedule": "optimiser.formats.schedule_files",
    },
)
