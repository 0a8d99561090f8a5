"""A run in progress: it keeps the clock, the traffic and the dispatcher in step."""

import math
import time
from dataclasses import replace

from numpy.lib.recfunctions import structured_to_unstructured

from agents.dispatch.dispatcher import Dispatcher
from agents.dispatch.view import View
from agents.mesa_import import mesa
from optimiser.model.reshuffling import with_reshuffles
from optimiser.model.schedule import Schedule
from optimiser.model.timing import evaluate
from sim.engine.box_rows import box_rows
from sim.engine.disturbances import parse_breakdowns, vary
from sim.engine.inputs import Inputs
from sim.engine.terminal_agents import TerminalAgents
from sim.trace.run import PlanSummary


class Simulation:
    """Plays a schedule on a problem's layout or, if it `dispatches`, starts from that schedule and asks for decisions.

    `run_until` moves it on, and `sim.engine.playing.trace_of` gives its run at any time. Its agents belong to `model`.
    """

    def __init__(
        self, model: mesa.Model, problem: Inputs, schedule: Schedule, plan: PlanSummary | None, dispatches: bool
    ) -> None:
        layout, settings = problem.layout, problem.settings
        schedule = with_reshuffles(problem.instance, schedule, settings.handover)
        self.problem, self.schedule = problem, schedule
        self.planned = evaluate(problem.instance, schedule, settings.handover)
        self.plan = plan or problem.summary_of_file(self.planned)
        self.started_s = time.perf_counter()
        self.rows = rows = box_rows(layout, schedule)
        self.handling = vary(layout.cargo.handling, settings.variability, settings.seed)
        """For each lift of the cargo."""
        self.outages = parse_breakdowns(settings.breakdown, layout.terminal)
        usual = structured_to_unstructured(layout.cargo.handling)[rows.lifts]
        self.agents = agents = TerminalAgents(
            model, layout, rows, usual, self.handling[rows.lifts], self.outages, not settings.no_traffic
        )
        self.dispatcher: Dispatcher | None = None
        if not dispatches:
            agents.follow_reshuffles(problem.instance, schedule)
        else:
            for armg in agents.armgs:
                armg.digging.decide_alone()
            agents.around.router.keep_out_of_dead_ends()
            if layout.cargo.cells is None:
                agents.choose_cells_as_they_come()
            planned_s = self.planned.quay_start_s[rows.places].tolist()
            self.dispatcher = Dispatcher(
                agents.around, problem.instance, agents.queues, agents.agvs, agents.actors, planned_s
            )
        self.lifts_done, self.is_stalled = 0, False
        self.time_s = 0.0
        """How far it has come. Once it is over, when it ended."""
        for task in agents.tasks:
            task.done.listeners.append(self._count_lift)

    @property
    def is_done(self) -> bool:
        return self.lifts_done == len(self.agents.tasks)

    @property
    def is_over(self) -> bool:
        """Every lift is done, or nothing can happen any more."""
        return self.is_done or self.is_stalled

    def run_until(self, until_s: float) -> View | None:
        """Runs all that happens before this time, but stops at a decision, which `answer` must make, or at the end."""
        clock, traffic, agvs, dispatcher = self.agents.clock, self.agents.traffic, self.agents.agvs, self.dispatcher
        lifts = len(self.agents.tasks)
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
