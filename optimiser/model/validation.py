"""Everything that can be wrong with a schedule."""

import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from layouts.base.errors import did_you_mean, name_range, one_of
from layouts.cargo.moves import NO_LIFT, Move
from optimiser.model.digging.replay import dig
from optimiser.model.instance import Instance, agvs_for
from optimiser.model.schedule import NO_AGV, ORDERS, Schedule, numbered

# Looking for a near name reads every known one, so a long schedule full of faults gets only a few suggestions.
_NAMES_SEARCHED_FOR_SUGGESTIONS = 100_000


def find_problems(instance: Instance, schedule: Schedule, where: Callable[[int], str] | None = None) -> list[str]:
    """Every problem of a schedule, row by row.

    `where(i)` names the place of row `i`, which counts from 0. The reshuffles count on from the last row.
    """
    lifts = len(schedule)
    where = where or (lambda row: f"row {row + 1}" if row < lifts else f"reshuffle {row - lifts + 1}")
    problems = _problems_of_rows(instance, schedule, where)
    if problems or not schedule.reshuffles:
        return problems
    return [text if one is None else f"{where(lifts + one)}: {text}" for one, text in dig(instance, schedule).problems]


def suited_to(instance: Instance, schedule: Schedule) -> Instance:
    """The instance, with its boxes free of their ships if that is all that keeps this schedule from being valid."""
    if instance.unbound and find_problems(instance, schedule) and not find_problems(instance.unbound, schedule):
        warnings.warn(
            "The schedule ignores the ships that the load list names, and is taken as it stands.", stacklevel=3
        )
        return instance.unbound
    return instance


def _problems_of_rows(instance: Instance, schedule: Schedule, where: Callable[[int], str]) -> list[str]:
    check = _RowCheck(instance, schedule, where)
    problems = [f"{check.where(row)}: {problem}" for row in range(len(schedule)) for problem in check.problems(row)]
    problems += [
        f'box "{name}" is left out of the schedule. Add a row for it.'
        for name in instance.containers
        if name not in check.first_row
    ]
    if problems or schedule.has_one_order:
        return problems
    from optimiser.model.calls.cycles import describe_cycle  # It loads numba, which one order does not need.

    return [cycle] if (cycle := describe_cycle(instance, schedule)) else []


class _RowCheck:
    def __init__(self, instance: Instance, schedule: Schedule, where: Callable[[int], str]) -> None:
        self.instance, self.schedule, self.where = instance, schedule, where
        self.boxes, self.agvs, self.cranes = map(numbered, (instance.containers, instance.agvs, instance.quay_cranes))
        self.first_row = {name: row for row, name in reversed(list(enumerate(schedule.containers)))}
        self.left_out = [name for name in instance.containers if name not in self.first_row]
        self.names_searched = 0
        self.move = instance.move.tolist()
        self.first_load: dict[str, int] = {}  # The row of each crane's.

    def problems(self, row: int) -> Iterator[str]:
        name, agv, crane = self.schedule.containers[row], self.schedule.agvs[row], self.schedule.quay_cranes[row]
        box = self.boxes.get(name)
        if box is None:
            yield f'there is no box "{name}" in this cargo.{self._suggestion(name)} Change or remove the row.'
        elif self.first_row[name] != row:
            yield f'box "{name}" is listed twice, first at {self.where(self.first_row[name])}. Remove one of the rows.'
        if box is not None and self.move[box] == Move.HATCH:
            if agv != NO_AGV:
                yield f'"{name}" is a move of hatch covers, which needs no AGV. Leave out "{agv}".'
        elif agv == NO_AGV:
            yield f'box "{name}" has no AGV; the fleet is {name_range(self.instance.agvs)}. Give it one.'
        elif agv not in self.agvs:
            yield f'there is no AGV "{agv}"; the fleet is {name_range(self.instance.agvs)}. Change the row.'
        if crane not in self.cranes:
            cranes = name_range(self.instance.quay_cranes)
            yield f'there is no quay crane "{crane}"; the terminal has {cranes}. Change the row.'
        if box is not None:
            yield from self._forbidden_machines(box, agv, crane)
            if self.instance.after and self.first_row[name] == row:
                yield from self._too_early(box, row)
            if self.instance.call:
                yield from self._restowed_too_early(self.instance.call.restow_of[box], row)
                if not self.instance.call.dual_cycle:
                    yield from self._dual_cycles(box, crane, row)

    def _forbidden_machines(self, box: int, agv: str, crane: str) -> Iterator[str]:
        instance, name = self.instance, self.instance.containers[box]
        if instance.allowed_agvs is not None and agv in self.agvs and not instance.allowed_agvs[box, self.agvs[agv]]:
            allowed = _choice(instance.agvs, instance.allowed_agvs[box])
            yield f'box "{name}" may not go on {agv}. Give it {allowed}.'
        if crane in self.cranes and instance.haul_s[box, self.cranes[crane]] == np.inf:
            allowed = _choice(instance.quay_cranes, np.isfinite(instance.haul_s[box]))
            yield f'box "{name}" may not go to {crane}. Send it to {allowed}.'
        elif agv in self.agvs and crane in self.cranes and not self._may_serve(agv, crane):
            allowed = _choice(instance.agvs, agvs_for(instance, box, self.cranes[crane]))
            yield f'{agv} may not serve {crane}. Give box "{name}" {allowed}, or another crane.'

    def _may_serve(self, agv: str, crane: str) -> bool:
        crane_agvs = self.instance.crane_agvs
        return crane_agvs is None or bool(crane_agvs[self.cranes[crane], self.agvs[agv]])

    def _too_early(self, box: int, row: int) -> Iterator[str]:
        names = self.instance.containers
        for other in self.instance.after[box]:
            if (other_row := self.first_row.get(names[other], -1)) > row:
                yield (
                    f'box "{names[box]}" must come after "{names[other]}", which is at {self.where(other_row)}. '
                    "Move it below that row."
                )

    def _restowed_too_early(self, discharge: int, row: int) -> Iterator[str]:
        if discharge == NO_LIFT or (first := self.first_row.get(self.instance.containers[discharge])) is None:
            return
        for field in ORDERS:
            numbers, names = getattr(self.schedule, field), self.schedule.containers
            if numbers and numbers[row] < numbers[first]:
                yield (
                    f'box "{names[row]}" is the restow of "{names[first]}", but has the lower {field}. '
                    f"Give it one above {numbers[first]}."
                )

    def _dual_cycles(self, box: int, crane: str, row: int) -> Iterator[str]:
        if self.move[box] == Move.LOAD:
            self.first_load.setdefault(crane, row)
        elif self.move[box] == Move.DISCHARGE and crane in self.first_load:
            yield (
                f'{crane} discharges "{self.instance.containers[box]}" after it has begun to load, at '
                f"{self.where(self.first_load[crane])}, and dual_cycle is false. Move it above that row."
            )

    def _suggestion(self, name: str) -> str:
        self.names_searched += len(self.left_out)
        return did_you_mean(name, self.left_out) if self.names_searched <= _NAMES_SEARCHED_FOR_SUGGESTIONS else ""


def _choice(names: Sequence[str], allowed: np.ndarray) -> str:
    numbers = np.flatnonzero(allowed)
    shown = [names[number] for number in numbers[:6]]
    if len(numbers) > len(shown):
        shown.append(f"one of {len(numbers) - len(shown)} others")
    return one_of(shown)
