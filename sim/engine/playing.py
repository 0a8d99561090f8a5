"""Plays a schedule to its end, and turns a simulation into its run."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace

import numpy as np

from agents.dispatch.view import View
from agents.mesa_import import mesa
from agents.records import DECISION, NOBODY, PLAN, YardMoveKind
from agents.routing.lookahead import Lookahead
from agents.routing.own_rule import OwnRule
from agents.routing.view import MOST_PAUSE_S
from layouts.base.columns import table_of
from optimiser.model.schedule import Schedule
from sim.analysis.repairs import repair_notices
from sim.engine.box_rows import box_rows, set_yard_places
from sim.engine.carried_out import renumbered, rows_after, schedule_carried_out
from sim.engine.inputs import Inputs
from sim.engine.simulation import Simulation, dispatcher_for
from sim.engine.tracing import (
    custody_table,
    describe_stall,
    keyframe_table,
    locate_states,
    state_table,
    time_table,
    yard_move_table,
)
from sim.trace.run import Loop, PlanSummary, Run

STRIDE_S = 60.0
"""Progress is reported after so much simulated time."""


@contextmanager
def _no_collections() -> Iterator[None]:
    """A run makes many small objects and next to no garbage, so searching them for cycles only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def play(problem: Inputs, schedule: Schedule, plan: PlanSummary | None, progress: Callable[[float], None]) -> Run:
    model, policy = mesa.Model(rng=problem.settings.seed), problem.policy
    # A user's own policy or rule may make garbage of its own.
    with nullcontext() if problem.rule or (policy and policy.is_users) else _no_collections():
        try:
            simulation = Simulation(model, problem, schedule, plan, dispatcher_for(policy))
            choose = policy.for_one_run() if policy else None
            while not simulation.is_over:
                advance(simulation, simulation.time_s + STRIDE_S, choose)
                progress(simulation.lifts_done / len(simulation.agents.tasks))
            run = trace_of(simulation)
        finally:
            model.remove_all_agents()  # Mesa 3.3 keeps every model for ever, and with it all that its agents know.
        simulation.agents.clock.stop()
        for actor in simulation.agents.actors:  # Or the next collection of garbage would have to go through them all.
            actor.log.clear()
            actor.keyframes.clear()
    return run


def advance(simulation: Simulation, until_s: float, choose: Callable[[View], int | None] | None) -> None:
    """Runs on to this time, with `choose` making the decisions."""
    while view := simulation.run_until(until_s):
        assert choose
        simulation.answer(choose(view))


def trace_of(simulation: Simulation) -> Run:
    """The run so far. If work is left, its `stall` says why."""
    problem, agents, end_s = simulation.problem, simulation.agents, simulation.time_s
    layout, cargo, rows, tasks = problem.layout, problem.layout.cargo, simulation.rows, agents.tasks
    states, custody, decisions = state_table(agents.actors, end_s), custody_table(agents.book), table_of(DECISION, 0)
    planned, yard_moves = np.concatenate(simulation.planned_tables), yard_move_table(armg.yard for armg in agents.armgs)
    plans = table_of(PLAN, 0)
    if simulation.dispatcher:
        decisions, plans = simulation.dispatcher.decisions(), simulation.dispatcher.replanner.plans()
        tasks, schedule = schedule_carried_out(agents, problem.instance)
        rows, new_row = box_rows(layout, schedule, agents.planned_discharges), rows_after(tasks)
        states, decisions = renumbered(states, new_row), renumbered(decisions, new_row)
        custody, yard_moves = renumbered(custody, new_row), renumbered(yard_moves, new_row)
        custody, planned = custody[np.argsort(custody["box"], kind="stable")], planned[np.argsort(new_row)]
    boxes = rows.table.copy()
    drawn = simulation.first_layout.cargo.block[rows.lifts]
    boxes["drawn_block"] = np.where(drawn == boxes["block"], NOBODY, drawn)
    boxes["platform_slot"] = [task.platform_slot for task in tasks for _ in task.boxes]
    fetches = yard_moves[(yard_moves["kind"] == YardMoveKind.LOAD) & (yard_moves["from_bay"] > 0)]
    set_yard_places(boxes, fetches["box"], layout.terminal, fetches[["from_bay", "from_row", "from_tier"]])
    motion, claims = agents.traffic.logs()
    run = Run(
        settings=problem.settings,
        scenario=layout.scenario.model_dump(mode="json"),
        terminal=layout.terminal,
        strategy=layout.scenario.routes.strategy,
        groups=layout.grouping.groups,
        dividers=layout.grouping.dividers,
        loops=tuple(Loop(*loop) for loop in simulation.first_layout.loops()),
        plan=simulation.plan,
        makespan_s=end_s,
        notices=(*layout.notices_with(boxes["crossing"]), *rows.notices, *_notices(simulation)),
        cargo_summary=cargo.summary,
        units=agents.units,
        containers=rows.names,
        boxes=boxes,
        planned=planned,
        actual=time_table(tasks),
        stacks=cargo.stock.stayers(layout.terminal.blocks),
        stock=cargo.stock.boxes,
        stock_names=cargo.stock.names,
        yard_moves=yard_moves,
        has_physical_yard=cargo.stock.is_physical,
        aboard=np.concatenate([cargo.aboard, rows.left_aboard]),
        voids=cargo.voids,
        states=states,
        motion=motion,
        claims=claims,
        keyframes=keyframe_table(agents.actors),
        custody=custody,
        handling=cargo.handling[rows.lifts],
        varied_handling=np.array([tuple(task.handling) for task in tasks for _ in task.boxes], cargo.handling.dtype),
        decisions=decisions,
        plans=plans,
        stall=_work_left(simulation),
        wall_s=time.perf_counter() - simulation.started_s,
    )
    locate_states(run)
    return replace(run, notices=(*run.notices, *notices)) if (notices := repair_notices(run)) else run


def _work_left(simulation: Simulation) -> str | None:
    if simulation.is_stalled:
        return describe_stall(simulation.agents.units, simulation.agents.actors) or "no lift could be given out"
    return None if simulation.is_done else "it was not run to its end"


def _notices(simulation: Simulation) -> list[str]:
    notices = [
        f"{machine} would break down at {start_s:g} s, which is after the work has ended."
        for machine, spans in simulation.outages.items()
        for start_s, _ in spans
        if simulation.is_over and start_s >= simulation.time_s
    ]
    if isinstance(rule := simulation.agents.around.router.rule, OwnRule) and rule.pauses_cut:
        notices.append(f"Pauses of the routing rule that were cut to {MOST_PAUSE_S:g} s: {rule.pauses_cut:,}.")
    if isinstance(rule, Lookahead) and rule.spent_s is not None:
        more = min(5 * simulation.problem.layout.scenario.routes.effort, 1000)
        notices.append(
            f"Lookahead had spent its budget of work at {rule.spent_s:,.0f} s, and AGVs then chose as under nearest. "
            f"For more, pass --set routes.effort={more:g}."
        )
    if simulation.problem.settings.handover == "buffered":
        notices.append("The plan is buffered and the simulation direct, so the traffic cost includes that difference.")
    return notices
