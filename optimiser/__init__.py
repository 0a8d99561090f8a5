"""The scheduling problem, its timing model and its solvers."""

from typing import TYPE_CHECKING

from layouts.exports import on_first_use

if TYPE_CHECKING:
    from optimiser.aga_settings import AgaSettings
    from optimiser.instance import Instance
    from optimiser.instance_files import read_instance, write_instance
    from optimiser.problem import build_instance
    from optimiser.result import Result
    from optimiser.schedule import InvalidSchedule, Schedule
    from optimiser.schedule_files import read_schedule, write_schedule
    from optimiser.solving import solve
    from optimiser.stop import Stop
    from optimiser.timing import Times, evaluate

__all__ = [
    "AgaSettings",
    "Instance",
    "InvalidSchedule",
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
        "AgaSettings": "optimiser.aga_settings",
        "Instance": "optimiser.instance",
        "InvalidSchedule": "optimiser.schedule",
        "Result": "optimiser.result",
        "Schedule": "optimiser.schedule",
        "Stop": "optimiser.stop",
        "Times": "optimiser.timing",
        "build_instance": "optimiser.problem",
        "evaluate": "optimiser.timing",
        "read_instance": "optimiser.instance_files",
        "read_schedule": "optimiser.schedule_files",
        "solve": "optimiser.solving",
        "write_instance": "optimiser.instance_files",
        "write_schedule": "optimiser.schedule_files",
    },
)
