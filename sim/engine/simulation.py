"""A run in progress: it keeps the clock, the traffic and the dispatcher in step."""

import math
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from agents.dispatch.asking import PolicyDispatcher
from agents.dispatch.dispatcher import Dispatcher
from agents.dispatch.live import LiveDispatcher
from agents.dispatch.view import View
from agents.mesa_import import mesa
from agents.routing.view import ChooseLeg
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.layout import Layout
from optimiser.model.from_layout import instance_of
from optimiser.model.precedence import order_by
from optimiser.model.reshuffling import with_reshuffles
from optimiser.model.schedule import NO_AGV, Schedule
from optimiser.model.snapshot import Snapshot
from optimiser.model.timing import evaluate
from optimiser.planning import WorkPlan
from sim.engine.disturbances import parse_breakdowns, vary
from sim.engine.inputs import Inputs
from sim.engine.policies import NamedPolicy
from sim.engine.terminal_agents import TerminalAgents
from sim.engine.tracing import planned_table, times_in_plan
from sim.trace.run import PlanSummary


def dispatcher_for(policy: NamedPolicy | None) -> type[Dispatcher] | None:
    if policy is None:
        return None
    return LiveDispatcher if policy.source is None else PolicyDispatcher


class Simulation:
    """Plays a schedule on a problem's layout or, with a `dispatcher`, starts from that schedule.

    A dispatcher's first schedule may leave lifts out, for `add_lifts` to bring in later.
    `run_until` moves it on, and `sim.engine.playing.trace_of` gives its run at any time. Its agents belong to `model`.
    """

    def __init__(
        self,
        model: mesa.Model,
        problem: Inputs,
        schedule: Schedule,
        plan: PlanSummary | None,
        dispatcher: type[Dispatcher] | None,
    ) -> None:
        self.first_layout = problem.layout
        """With each discharge in the block that was drawn for it."""
        self.problem = problem = replace(problem, layout=problem.layout.with_own_cargo()) if dispatcher else problem
        layout, settings = problem.layout, problem.settings
        first = _first_plan(problem, schedule, may_leave_out=bool(dispatcher))
        self.planned = first.times
        self.plan = plan or problem.summary_of_file(self.planned)
        self.started_s = time.perf_counter()
        varied = vary(layout.cargo.handling, settings.variability, settings.seed)
        self.outages = parse_breakdowns(settings.breakdown, layout.terminal)
        self.agents = agents = TerminalAgents(
            model, layout, first, varied, self.outages, not settings.no_traffic, self._own_rule()
        )
        self.rows = agents.first_rows
        self.planned_tables = [planned_table(self.planned, self.rows.places, self.rows.table)]
        """For the tasks that were added together, the times of the first plan that had them."""
        self.dispatcher: Dispatcher | None = None
        if dispatcher:
            agents.around.router.slots.keep_out_of_dead_ends()
            if layout.cargo.cells is None:
                agents.choose_cells_as_they_come()
            self.dispatcher = dispatcher(
                agents.around, agents.queues, agents.agvs, agents.diggings, agents.actors, first, settings.seed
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
                self.is_stalled = min(event_s, traffic.due_s) == math.inf
                break
            clock.run_next()
        self.time_s = clock.now_s if self.is_over else until_s
        return None

    def answer(self, number: int | None) -> None:
        """Makes the decision that `run_until` stopped at: one of the view's choices, or None to wait."""
        assert self.dispatcher
        self.dispatcher.answer(number)

    def add_lifts(self, release_s: Mapping[int, float]) -> WorkPlan | None:
        """Brings in lifts of the cargo that the first schedule left out, and gives the plan that is made for them.

        Each comes with its release time, and not before the lifts that it comes after. It takes no simulated time.
        """
        assert self.dispatcher
        agents, known = self.agents, len(self.agents.tasks)
        agents.clock.now_s = self.time_s
        rows = agents.add_tasks(_some_schedule(self.problem.layout, release_s)) if release_s else None
        tasks = agents.tasks[known:]
        for task in tasks:
            task.release_s = release_s[task.lift]
        self._watch(tasks)
        plan = self.dispatcher.add(tasks)
        if rows:
            names = [self.problem.layout.cargo.containers[lift] for lift in rows.lifts]
            self.planned_tables.append(times_in_plan(plan, names, rows.table, self.time_s))
        if rows and plan:
            self.plan = replace(self.plan, makespan_s=self.time_s + plan.times.makespan_s)
        return plan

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
    schedule = with_reshuffles(instance, schedule, problem.settings.handover)
    return WorkPlan(snapshot, instance, schedule, evaluate(instance, schedule, problem.settings.handover))


def _some_schedule(layout: Layout, lifts: Collection[int]) -> Schedule:
    """Rows for new lifts, with machines that only stand in for those that a plan will give them."""
    cargo, terminal = layout.cargo, layout.terminal
    rows = [lift for lift in order_by(range(len(cargo.containers)), cargo.after) if lift in lifts]
    assert cargo.cells is not None or not cargo.move[rows].any(), "a discharge needs a cell to lie in"
    return Schedule(
        tuple(cargo.containers[lift] for lift in rows),
        tuple(NO_AGV if cargo.move[lift] == Move.HATCH else terminal.agvs[0] for lift in rows),
        tuple(terminal.quay_cranes[crane].name for crane in layout.may_take()[rows].argmax(axis=1)),
    )
