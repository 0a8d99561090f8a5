"""The dispatcher of a policy: it asks who takes which lift, and writes each answer into the work queues."""

from collections.abc import Sequence
from typing import Any

from agents.dispatch.choices import ChoiceTable
from agents.dispatch.dispatcher import ROUND_S, Dispatcher
from agents.dispatch.fleet import FleetOutlook
from agents.dispatch.intake import Intake
from agents.dispatch.offers import Offer, Offers
from agents.dispatch.replanning import Reason
from agents.dispatch.statuses import Statuses
from agents.dispatch.view import View
from agents.records import DECISION, PlanCause
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from optimiser.planning import WorkPlan

RESERVE_S = 200.0
"""A crane asks for its next lift when one could still come with this much time to spare.

Where there are discharges it asks as early as it may. They and the loads come in bursts that an ARMG cannot keep up
with, and only a start well ahead evens those out.
"""

MOST_ON_WAY = 14
"""A crane that has so many lifts with an AGV ahead of it asks for no more."""


class PolicyDispatcher(Dispatcher):
    """Each crane's backlog is that of the first plan, until a crane is cleared or comes back."""

    def __init__(self, *parts: Any) -> None:
        super().__init__(*parts)
        board, trouble, forecast = self.board, self._trouble, self._forecast
        self._offers = Offers(board, trouble, self._recovery)
        self._fleet = FleetOutlook(board, trouble, forecast, self._agvs)
        self._intake = Intake(board, trouble, forecast)
        self._choices = ChoiceTable(board, trouble, forecast, self._fleet)
        self._statuses = Statuses(board, trouble, self._agvs)
        self._asking: dict[int, list[Offer]] = {}
        self._look_again_s = [0.0] * len(board.cranes)
        self._on_offer: tuple[View, list[Offer], Any] | None = None
        self._is_asking = self._was_answered = False
        self._is_whole_call = bool((board.layout.cargo.move != Move.LOAD).any())
        self._lifts_left, self._given_up = 0, set[int]()
        self._watch(list(board.tasks.values()))

    def add(self, tasks: Sequence[Task]) -> WorkPlan | None:
        self._watch(tasks)
        return super().add(tasks)

    def _watch(self, tasks: Sequence[Task]) -> None:
        self._lifts_left += len(tasks)
        for task in tasks:
            task.done.listeners.append(self._count_lift)

    @property
    def most_offers(self) -> int:
        """No view has more lifts on offer than this, each with at most the whole fleet."""
        return len(self._around.cranes) * self._offers.most_for_a_crane()

    @property
    def is_due(self) -> bool:
        return self._has_round_due or self._is_asking or self._was_answered

    def _view(self) -> View | None:
        self._was_answered = False
        if self._is_asking and self._on_offer is None:
            offers = [offer for crane in sorted(self._asking) for offer in self._asking[crane]]
            figures, numbers = self._choices.figures(offers, self._clock.now_s)
            self._is_asking = len(figures) > 0
            if self._is_asking:
                may_wait, now_s = self._may_wait(), self._clock.now_s
                view = View(now_s, self._lifts_left, may_wait, self._is_whole_call, figures, self._statuses)
                self._on_offer = view, offers, numbers
        return self._on_offer[0] if self._on_offer else None

    def answer(self, number: int | None) -> None:
        """None leaves all as it is until the next round."""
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
        self._note_chosen(task, view, number, view.figures[numbers == numbers[number]])
        self._recovery.retry()
        self._fleet.update(agv.unit)
        # A new row may push a crane, or be what another's lift was waiting for, and a lift may be on offer to several.
        is_alone = self._offers.are_apart and crane == owner
        self._ask([crane] if is_alone else sorted({crane, owner, *self._asking}))

    def _count_lift(self) -> None:
        self._lifts_left -= 1

    def _may_wait(self) -> bool:
        if self._trouble.broken:
            return True
        is_stuck = self._rounds_in_vain and self._still_at == self._progress()
        return not is_stuck and any(queue.pending for queue in self.board.queues.of_portal)

    def _round(self, is_changed: bool) -> None:
        self._is_asking, now_s, before = True, self._clock.now_s, self._given_up
        self._given_up = self.replanner.given_up()
        self._send_stranded_on(self._given_up)
        if self._given_up != before or (is_changed and any(self.board.backlogs[crane] for crane in self._given_up)):
            self._plan_again(self._news[0] if self._news else Reason(PlanCause.HOLD_UP), has_all=True)
        if is_changed:
            self._look_again_s = [now_s] * len(self._look_again_s)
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
        haul_s, vehicle = self.board.haul_s(task, crane), self.board.layout.terminal.vehicle
        there_s = now_s + haul_s * vehicle.loaded_m_s / vehicle.empty_m_s
        ready_s = forecast.armg_free_s(task.block) + forecast.waits.to_offer_s(task)
        due_s = forecast.due_s(task, crane, forecast.main_free_s(crane))
        return due_s - (max(there_s, ready_s) + forecast.waits.handover_s(task) + haul_s)

    def _note_chosen(self, task: Task, view: View, number: int, rivals: Any) -> None:
        chosen, there_in_s = view.figures[number], rivals["free_in_s"] + rivals["empty_s"]
        counts = len(view.figures), len(rivals), rivals["agv"][there_in_s.argmin()], there_in_s.min()
        known = [chosen[name] for name in (DECISION.names or ())[-7:]]
        self._note_given(task, known, counts)
