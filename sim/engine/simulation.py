"""A run in progress: it keeps the clock, the traffic and the dispatcher in step."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from agents.control.forecast import Forecast
from agents.control.waits import Waits
from agents.dispatch.dispatcher import Dispatcher
from agents.dispatch.view import View
from agents.mesa_import import mesa
from agents.planning.freezing import open_tasks, take_back
from agents.planning.snapshots import take_snapshot
from agents.routing.view import ChooseLeg
from agents.state.tasks import Task
from optimiser.model.from_layout import instance_of
from optimiser.model.reshuffling import with_reshuffles
from optimiser.model.schedule import Schedule
from optimiser.model.snapshot import Snapshot
from optimiser.model.timing import evaluate
from optimiser.planning import WorkPlan, plan_from
from optimiser.stop import Stop
from sim.engine.carried_out import schedule_of_tasks
from sim.engine.disturbances import parse_breakdowns, vary
from sim.engine.inputs import Inputs
from sim.engine.terminal_agents import TerminalAgents
from sim.engine.tracing import planned_table
from sim.trace.run import PlanSummary

_NOTHING: Mapping[int, float] = MappingProxyType({})


class Simulation:
    """Plays a schedule on a problem's layout or, if it `dispatches`, starts from that schedule and asks for decisions.

    The schedule is its plan at time 0. If it `replans`, that may leave lifts out, and `plan_again` makes further plans.
    `run_until` moves it on, and `sim.engine.playing.trace_of` gives its run at any time. Its agents belong to `model`.
    """

    def __init__(
        self,
        model: mesa.Model,
        problem: Inputs,
        schedule: Schedule,
        plan: PlanSummary | None,
        dispatches: bool,
        replans: bool = False,
    ) -> None:
        layout, settings = problem.layout, problem.settings
        first = _first_plan(problem, schedule, replans)
        self.problem, self.planned = problem, evaluate(first.instance, first.schedule, settings.handover)
        self.plan = plan or problem.summary_of_file(self.planned)
        self.started_s = time.perf_counter()
        self.handling = vary(layout.cargo.handling, settings.variability, settings.seed)
        """For each lift of the cargo."""
        self.outages = parse_breakdowns(settings.breakdown, layout.terminal)
        self.agents = agents = TerminalAgents(
            model, layout, first, self.handling, self.outages, not settings.no_traffic, self._own_rule()
        )
        self.rows = agents.first_rows
        self.planned_tables = [planned_table(self.planned, self.rows.places, self.rows.table)]
        """For the tasks that were added together, the times of the first plan that had them."""
        self.keeps_first_plan = not (dispatches or replans)
        if not self.keeps_first_plan:
            agents.queues.open_to_change()
            agents.around.router.slots.keep_out_of_dead_ends()
            if layout.cargo.cells is None:
                agents.choose_cells_as_they_come()
        self.dispatcher: Dispatcher | None = None
        if dispatches:
            for digging in agents.diggings:
                digging.decide_alone()
            planned_s = self.planned.quay_start_s[self.rows.places].tolist()
            self.dispatcher = Dispatcher(
                agents.around, problem.instance, agents.queues, agents.agvs, agents.actors, planned_s
            )
        self.lifts_done, self.is_stalled = 0, False
        self.time_s = 0.0
        """How far it has come. Once it is over, when it ended."""
        self._watch(agents.tasks)

    def _own_rule(self) -> ChooseLeg | None:
        return self.problem.rule.for_one_run() if self.problem.rule else None

    @property
    def is_done(self) -> bool:
        return self.lifts_done == len(self.problem.layout.cargo.containers)

    @property
    def is_over(self) -> bool:
        """Every lift is done, or nothing can happen any more."""
        return self.is_done or self.is_stalled

    def run_until(self, until_s: float) -> View | None:
        """Runs all that happens before this time, but stops at a decision, which `answer` must make, or at the end."""
        clock, traffic, agvs, dispatcher = self.agents.clock, self.agents.traffic, self.agents.agvs, self.dispatcher
        lifts = len(self.problem.layout.cargo.containers)
        while self.lifts_done < lifts:
            if dispatcher and dispatcher.is_due:
                if view := dispatcher.question():
                    self.time_s = clock.now_s
                    return view
                clock.resume_work()  # The agents go on only when all decisions of the instant are made.
            event_s = clock.next_s
            if traffic.due_s < event_s:
                time_s, notices = traffic.advance(min(event_s, until_s))
                if notices:
                    clock.now_s = time_s
                    for kind, agv, blocker in notices:
                        agvs[agv].hear(kind, blocker)
                    clock.resume_work()
                    continue
            if event_s >= until_s:
                is_waiting_for_work = self.lifts_done == len(self.agents.tasks) and until_s < math.inf
                self.is_stalled = min(event_s, traffic.due_s) == math.inf and not is_waiting_for_work
                break
            clock.run_next()
        self.time_s = clock.now_s if self.is_over else until_s
        return None

    def answer(self, number: int | None) -> None:
        """Makes the decision that `run_until` stopped at: one of the view's choices, or None to wait."""
        assert self.dispatcher
        self.dispatcher.answer(number)

    def plan_again(self, stop: Stop, added: Mapping[int, float] = _NOTHING) -> WorkPlan | None:
        """Plans all that has not begun, with the lifts of the cargo that are `added`, each with its release time.

        It takes no simulated time. None if there was nothing to plan.
        """
        assert not (self.keeps_first_plan or self.dispatcher)
        agents, layout, in_traffic = self.agents, self.problem.layout, not self.problem.settings.no_traffic
        agents.clock.now_s = self.time_s
        tasks = open_tasks(agents.queues, layout.cargo.after, in_traffic)
        if not (tasks or added):
            return None
        in_hand = schedule_of_tasks(agents, self.problem.instance, tasks)
        take_back(tasks, agents.queues, agents.around)
        forecast = Forecast(Waits(agents.queues, layout, in_traffic))
        forecast.look(self.time_s)
        snapshot, racks = take_snapshot(forecast, agents.agvs, agents.diggings, tasks, added)
        plan = plan_from(layout, snapshot, stop, self.problem.settings.seed, in_hand)
        if added:
            self._add_tasks(plan, added)
        agents.follow(plan, racks)
        agents.around.router.rule.note_new_plan()
        for station in (*agents.around.blocks, *agents.around.cranes):
            station.serve()
        agents.clock.resume_work()
        return plan

    def _add_tasks(self, plan: WorkPlan, release_s: Mapping[int, float]) -> None:
        agents, schedule, cargo = self.agents, plan.schedule, self.problem.layout.cargo
        assert cargo.cells is not None or not cargo.move[list(release_s)].any(), "a discharge needs a cell to lie in"
        names, known = {cargo.containers[lift] for lift in release_s}, len(agents.tasks)
        own = np.flatnonzero([name in names for name in schedule.containers])
        containers, agvs, cranes = np.array([schedule.containers, schedule.agvs, schedule.quay_cranes], object)[:, own]
        rows = agents.add_tasks(Schedule(containers, agvs, cranes))
        times = evaluate(plan.instance, schedule)
        self.planned_tables.append(planned_table(times, own[rows.places], rows.table, self.time_s))
        self.plan = replace(self.plan, makespan_s=self.time_s + times.makespan_s)
        for task in agents.tasks[known:]:
            task.release_s = release_s[task.lift]
        self._watch(agents.tasks[known:])

    def _watch(self, tasks: Sequence[Task]) -> None:
        for task in tasks:
            task.done.listeners.append(self._count_lift)

    def break_down(self, breakdown: str) -> None:
        """Adds one as `--breakdown` gives it, for now or later. The run goes as if the settings had always had it."""
        settings = replace(self.problem.settings, breakdown=(*self.problem.settings.breakdown, breakdown))
        self.outages = parse_breakdowns(settings.breakdown, self.problem.layout.terminal)
        self.problem = replace(self.problem, settings=settings)
        for actor, unit in zip(self.agents.actors, self.agents.units, strict=True):
            actor.set_outages(self.outages.get(unit.machine, ()))
        for actor in self.agents.actors:
            actor.heed_outages(self.time_s)

    def _count_lift(self) -> None:
        self.lifts_done += 1


def _first_plan(problem: Inputs, schedule: Schedule, may_leave_out: bool) -> WorkPlan:
    layout, instance, lifts = problem.layout, problem.instance, None
    if may_leave_out and len(schedule) < len(instance.containers):
        lifts = np.flatnonzero(np.isin(instance.containers, schedule.containers))
    snapshot = Snapshot.at_start(layout, lifts)
    instance = instance if lifts is None else instance_of(layout, snapshot)
    return WorkPlan(snapshot, instance, with_reshuffles(instance, schedule, problem.settings.handover))
