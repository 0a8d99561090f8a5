"""The dispatcher: it asks a policy who takes which lift, and writes each answer into the work queues."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from agents.control.forecast import Forecast
from agents.control.waits import Waits
from agents.control.work_queues import WorkQueues
from agents.dispatch.board import Board
from agents.dispatch.choices import ChoiceTable
from agents.dispatch.fleet import FleetOutlook
from agents.dispatch.intake import Intake
from agents.dispatch.offers import Offer, Offers
from agents.dispatch.recovery import Recovery
from agents.dispatch.statuses import Statuses
from agents.dispatch.trouble import Trouble
from agents.dispatch.view import View
from agents.machines.agv import Agv, Surroundings
from agents.records import DECISION, GIVEN, NOBODY, TAKEN_BACK
from agents.state.actor import Actor
from agents.state.tasks import Task
from optimiser.model.instance import Instance

ROUND_S = 15.0
"""The dispatcher looks at the terminal so often, and whenever a machine breaks down or is repaired."""

RESERVE_S = 200.0
"""A crane asks for its next lift when one could still come with this much time to spare.

Where there are discharges it asks as early as it may. They and the loads come in bursts that an ARMG cannot keep up
with, and only a start well ahead evens those out.
"""

MOST_ON_WAY = 14
"""A crane that has so many lifts with an AGV ahead of it asks for no more."""


class Dispatcher:
    """Takes over work queues that hold a whole plan, empties them, and fills them again one decision at a time.

    `question` gives the next decision that is due, and `answer` makes it. `planned_s` has, for each row of boxes,
    when the plan has it under its crane.
    """

    def __init__(
        self,
        around: Surroundings,
        instance: Instance,
        queues: WorkQueues,
        agvs: Sequence[Agv],
        actors: Sequence[Actor],
        planned_s: Sequence[float],
    ) -> None:
        self._around, self._agvs, self._clock = around, agvs, agvs[0].clock
        self.board = board = Board(around.layout, instance, queues, around.blocks, around.cranes)
        self._trouble = Trouble(around, agvs, queues)
        self._recovery = Recovery(board, self._trouble, self._note_taken_back)
        self._offers = Offers(board, self._trouble, self._recovery)
        self._forecast = Forecast(Waits(queues, around.layout, around.traffic.fleet.in_traffic))
        self._fleet = FleetOutlook(board, self._trouble, self._forecast, agvs)
        self._intake = Intake(board, self._trouble, self._forecast)
        self._choices = ChoiceTable(board, self._trouble, self._forecast, self._fleet, planned_s)
        self._asking: dict[int, list[Offer]] = {}
        self._look_again_s = [0.0] * len(around.cranes)
        self._on_offer: tuple[View, list[Offer], Any] | None = None
        self._statuses = Statuses(board, self._trouble, agvs)
        self._still_at: tuple[int, ...] | None = None  # the progress at the last tick, if nothing was under way then
        self._rounds_in_vain = 0
        self._decisions: list[tuple[Any, ...]] = []
        self._lifts_left = len(board.tasks)
        for task in board.tasks:
            task.done.listeners.append(self._count_lift)
        self._has_round_due = self._is_asking = self._was_answered = False
        for actor in actors:
            actor.on_outage.append(partial(self._hear, actor.unit))
        self._clock.call_at(0.0, self._tick)

    @property
    def most_offers(self) -> int:
        """No view has more lifts on offer than this, each with at most the whole fleet."""
        return len(self._around.cranes) * self._offers.most_for_a_crane()

    @property
    def is_due(self) -> bool:
        """Whether `question` has anything to do."""
        return self._has_round_due or self._is_asking or self._was_answered

    def question(self) -> View | None:
        """Call it whenever the agents have all come to a wait, until it gives None."""
        self._was_answered = False
        if self._has_round_due:
            self._begin_round()
        if self._is_asking and self._on_offer is None:
            offers = [offer for crane in sorted(self._asking) for offer in self._asking[crane]]
            figures, numbers = self._choices.figures(offers, self._clock.now_s)
            self._is_asking = len(figures) > 0
            if self._is_asking:
                is_call = self.board.instance.call is not None
                self._on_offer = (
                    View(self._clock.now_s, self._lifts_left, self._may_wait(), is_call, figures, self._statuses),
                    offers,
                    numbers,
                )
        if self._on_offer:
            return self._on_offer[0]
        for station in (*self._around.blocks, *self._around.cranes):
            station.serve()
        return None

    def answer(self, number: int | None) -> None:
        """Carries out a choice of the last view. None leaves all as it is until the next round."""
        assert self._on_offer
        (view, offers, numbers), self._on_offer = self._on_offer, None
        if number is None:
            self._is_asking, self._was_answered = False, True
            return
        (task, crane, _), chosen = offers[numbers[number]], view.figures[number]
        agv, owner = self._agvs[chosen["agv"]].actor, task.stop.crane
        if task.is_picked_up:
            self.board.send_elsewhere(task, crane)
        else:
            self._intake.before_giving(task, agv.unit)
            task.given_s, task.empty_s = self._clock.now_s, float(chosen["empty_s"])
            self.board.give(task, agv, crane)
        self._forecast.reconsider(task)
        self._note_given(task, view, number, view.figures[numbers == numbers[number]])
        self._recovery.retry()
        self._fleet.update(agv.unit)
        # A new row may push a crane, or be what another's lift was waiting for, and a lift may be on offer to several.
        is_alone = self._offers.are_apart and crane == owner
        self._ask([crane] if is_alone else sorted({crane, owner, *self._asking}))

    def _count_lift(self) -> None:
        self._lifts_left -= 1

    def _hear(self, unit: int, is_broken: bool) -> None:
        (self._trouble.broken.add if is_broken else self._trouble.broken.discard)(unit)
        self._has_round_due = True

    def _tick(self) -> None:
        """After a round in which all stood still, the policy may not wait. After two, the run has stalled."""
        self._has_round_due = True
        is_still = self._around.traffic.due_s == math.inf and not (self._trouble.broken or self._clock.has_work_due)
        self._rounds_in_vain = self._rounds_in_vain + 1 if is_still and self._still_at == self._progress() else 0
        self._still_at = self._progress() if is_still else None
        if self._rounds_in_vain < 2 or self._clock.next_s < math.inf:
            self._clock.call_at(self._clock.now_s + ROUND_S, self._tick)

    def _progress(self) -> tuple[int, ...]:
        """It changes with whatever is written into an order, also where that needs no decision."""
        queues = self.board.queues
        return len(self._decisions), len(queues.rows), len(queues.at_quay), len(self.board.in_yard)

    def _may_wait(self) -> bool:
        if self._trouble.broken:
            return True
        is_stuck = self._rounds_in_vain and self._still_at == self._progress()
        return not is_stuck and any(queue.pending for queue in self.board.queues.of_portal)

    def _begin_round(self) -> None:
        self._has_round_due, self._is_asking, now_s = False, True, self._clock.now_s
        if self._trouble.look():
            self._recovery.rewrite()
            self._look_again_s = [now_s] * len(self._look_again_s)
        self._recovery.retry()
        self._forecast.look(now_s)
        self._intake.fill_idle_time(now_s)
        self._fleet.forget()
        # A crane that was thought to have time to spare may have got through its lifts sooner.
        cranes = enumerate(zip(self._look_again_s, self.board.queues.of_main, strict=True))
        self._ask([crane for crane, (again_s, queue) in cranes if again_s <= now_s or not queue.pending])

    def _ask(self, cranes: Sequence[int]) -> None:
        """Finds out which of these cranes ask for a lift, and what is on offer to each."""
        for crane in cranes:
            self._offers.begin_rows(crane)
        for crane in cranes:
            self._asking.pop(crane, None)
            if len(self.board.queues.of_portal[crane].pending) >= MOST_ON_WAY:
                continue
            self._choices.look_at(crane)
            offers = self._offers.own(crane) + self._offers.from_others(crane)
            is_busy = self.board.queues.of_main[crane].pending and not self.board.has_discharges
            if offers and is_busy and (spare_s := self._spare_s(offers[0])) > RESERVE_S:
                self._look_again_s[crane] = self._clock.now_s + min(spare_s - RESERVE_S, 4 * ROUND_S)
            elif offers:
                self._asking[crane] = offers

    def _spare_s(self, offer: Offer) -> float:
        """How much sooner than it is due a load could be under its crane, if its AGV came from about there."""
        task, crane, _ = offer
        forecast, now_s = self._forecast, self._clock.now_s
        haul_s, vehicle = self.board.instance.haul_s.item(task.lift, crane), self.board.layout.terminal.vehicle
        there_s = now_s + haul_s * vehicle.loaded_m_s / vehicle.empty_m_s
        ready_s = forecast.armg_free_s(task.block) + forecast.waits.to_offer_s(task)
        due_s = forecast.due_s(task, crane, forecast.main_free_s(crane))
        return due_s - (max(there_s, ready_s) + forecast.waits.handover_s(task) + haul_s)

    def _note_given(self, task: Task, view: View, number: int, rivals: Any) -> None:
        chosen, there_in_s = view.figures[number], rivals["free_in_s"] + rivals["empty_s"]
        counts = len(view.figures), len(rivals), rivals["agv"][there_in_s.argmin()], there_in_s.min()
        known = [chosen[name] for name in (DECISION.names or ())[-7:]]
        self._decisions.append((*self._who(task, GIVEN, NOBODY), *counts, *known))

    def _note_taken_back(self, task: Task, cause: int) -> None:
        self._decisions.append((*self._who(task, TAKEN_BACK, cause), 0, 0, NOBODY, *[0] * 8))

    def _who(self, task: Task, kind: int, cause: int) -> tuple[float, ...]:
        planned = self.board.planned_agv[task], self.board.planned_crane[task]
        return self._clock.now_s, kind, task.box, task.agv.unit, task.stop.crane, cause, *planned

    def decisions(self) -> Any:
        """The DECISION table so far."""
        return np.array(self._decisions, DECISION)
