"""Reading the schedule that the user gives for a scenario.

It may have been made for the load list as read without one of its columns. A problem that this would explain is given
the flag that ignores the column. One that was made without the list's ships is played without them.
"""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from layouts.base.errors import InputError
from layouts.cargo.work import ANY_SHIP
from layouts.formats.cargo_summary import CargoSummary
from layouts.formats.tables.columns import column_flag, quoted
from layouts.layout import Layout
from optimiser.formats.schedule_files import read_schedule
from optimiser.model.from_layout import instance_of
from optimiser.model.schedule import InvalidSchedule, Schedule, numbered
from optimiser.model.validation import find_problems
from sim.engine.inputs import Inputs

Given = TypeVar("Given", bound=Inputs)

# Words of a problem, and the load list's fields that can give rise to it.
_CAUSES = {
    "may not go to": ("quay_crane",),
    "may not go on": ("quay_crane",),
    "may not serve": ("quay_crane",),
    "there is no box": ("move", "ship"),
    "is left out of the schedule": ("ship", "voyage"),
}


def read_schedule_for(problem: Inputs, path: Path) -> Schedule:
    given = problem.layout.scenario.cargo
    try:
        return read_schedule(path, problem.instance, given.columns, given.encoding)
    except InvalidSchedule as fault:
        summary = problem.layout.cargo.summary
        if summary is None or given.has_plan:  # The plan then gives the boxes, their cranes and their order.
            raise
        raise InvalidSchedule(_with_flags(fault.problems, summary)) from None


def suited_to_schedule(problem: Given, schedule: Schedule | None) -> Given:
    """The problem, with its boxes free of their ships if that is what this schedule, or the settings', needs."""
    if (problem.layout.cargo.ship == ANY_SHIP).all() or not (faults := _checked(problem, schedule)[1]):
        return problem
    layout = Layout(problem.layout.scenario, binds_ships=False)
    free = replace(problem, layout=layout, instance=instance_of(layout))
    schedule, faults_left = _checked(free, schedule)
    if schedule and not faults_left:
        layout.cargo = replace(layout.cargo, notices=(*layout.cargo.notices, _ships_notice(problem, schedule)))
    return free if faults_left < faults else problem


def _checked(problem: Inputs, schedule: Schedule | None) -> tuple[Schedule | None, int]:
    """The schedule, and how many problems it has."""
    if schedule is not None:
        return schedule, len(find_problems(problem.instance, schedule))
    try:
        return read_schedule_for(problem, Path(path)) if (path := problem.settings.schedule) else None, 0
    except InputError as fault:  # It is raised again when the schedule is read to be played.
        return None, len(fault.problems) if isinstance(fault, InvalidSchedule) else 0


def _ships_notice(bound: Inputs, schedule: Schedule) -> str:
    lifts = list(map(numbered(bound.instance.containers).__getitem__, schedule.containers))
    cranes = list(map(numbered(bound.instance.quay_cranes).__getitem__, schedule.quay_cranes))
    named, worked = bound.layout.cargo.ship[lifts], bound.layout.ships_worked()[lifts, cranes]
    return (
        "The schedule ignores the ships that the load list names, and is played as it stands. Boxes on the wrong ship: "
        f"{((named != ANY_SHIP) & (named != worked)).sum():,} of {len(lifts):,}. Solve again to keep to the list."
    )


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
