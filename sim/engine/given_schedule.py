"""Reading the schedule that the user gives for a scenario.

It may have been made for the load list as read without one of its columns. A problem that this would explain is given
the flag that ignores the column.
"""

from pathlib import Path

from layouts.formats.cargo_summary import CargoSummary
from layouts.formats.tables.columns import column_flag, quoted
from optimiser.formats.schedule_files import read_schedule
from optimiser.model.schedule import InvalidSchedule, Schedule
from sim.engine.problem import Problem

# Words of a problem, and the load list's fields that can give rise to it.
_CAUSES = {
    "may not go to": ("quay_crane",),
    "may not go on": ("quay_crane",),
    "may not serve": ("quay_crane",),
    "there is no box": ("move", "ship"),
    "is left out of the schedule": ("ship", "voyage"),
}


def read_schedule_for(problem: Problem, path: Path) -> Schedule:
    given = problem.layout.scenario.cargo
    try:
        return read_schedule(path, problem.instance, given.columns, given.encoding)
    except InvalidSchedule as fault:
        summary = problem.layout.cargo.summary
        if summary is None or given.has_plan:  # The plan then gives the boxes, their cranes and their order.
            raise
        raise InvalidSchedule(_with_flags(fault.problems, summary)) from None


def _with_flags(problems: list[str], summary: CargoSummary) -> list[str]:
    """The first problem that a column could explain goes on to name every such column."""
    headers = summary.files[0].columns
    causes = [
        [field for words, fields in _CAUSES.items() if words in text for field in fields if field in headers]
        if summary.left_out or "there is no box" not in text
        else []
        for text in problems
    ]
    if not (fields := list(dict.fromkeys(field for found in causes for field in found))):
        return problems
    columns = " and ".join(quoted(headers[field]) for field in fields)
    remedy = (
        f" Or, if the schedule was made without the load list's {columns}, pass {' '.join(map(column_flag, fields))}."
    )
    first = next(index for index, found in enumerate(causes) if found)
    return [text + remedy * (index == first) for index, text in enumerate(problems)]
