"""Live runs that are planned again at drawn moments, and that get part of their work only as they go."""

from dataclasses import replace

import numpy as np

from agents.dispatch.live import LiveDispatcher
from agents.mesa_import import let_go_of, mesa
from layouts import InputError
from optimiser import Stop, solve
from optimiser.model.from_layout import instance_of
from optimiser.model.snapshot import Snapshot
from sim.engine.playing import trace_of
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from tests.buried_yards import buried_settings
from tests.dispatching import CARGO, draw_settings
from tests.schedules import random_breakdowns, with_drawn_clearing


def begun(problem, later=(), schedule=None):
    """A simulation whose first plan lacks the `later` lifts."""
    lifts = np.setdiff1d(range(len(problem.instance.containers)), later)
    instance, model = instance_of(problem.layout, Snapshot.at_start(problem.layout, lifts)), mesa.Model(rng=0)
    schedule = schedule or solve(instance, stop=Stop(100), seed=problem.settings.seed, threads=1).schedule
    simulation = Simulation(model, problem, schedule, None, LiveDispatcher)
    let_go_of(model)
    return simulation


def lifts_that_can_wait(cargo, rng):
    """Some lifts, with all that come after them. Discharges with no stowage plan are in the ship from the start."""
    may_wait = (cargo.move == 0) | (cargo.cells is not None)
    later = set(np.flatnonzero(may_wait & (rng.random(len(may_wait)) < 0.1)).tolist())
    while True:
        grown = later | {lift for lift, earlier in enumerate(cargo.after) if later.intersection(earlier)}
        grown |= {int(cargo.follows[lift]) for lift in grown} - {-1}
        if grown == later:
            return sorted(later) if may_wait[sorted(later)].all() and len(later) < len(may_wait) else []
        later = grown


def replanned_run(seed, folder):
    """Of any cargo, and with any disturbance. It also gives the problem."""
    rng = np.random.default_rng([seed, 2])
    while True:
        try:
            settings = (
                buried_settings(seed // 2, folder) if seed % 2 else draw_settings(CARGO[seed % len(CARGO)], rng, folder)
            )
            layout = prepare(settings).layout
            layout.dead_ends()
            break
        except InputError:  # Settings that are refused are drawn again.
            assert not seed % 2
    settings = replace(
        settings,
        breakdown=random_breakdowns(layout.terminal, rng, rng.choice([0, 2, 8]), 2000, longest_s=600),
        variability=float(rng.choice([0, 0.2])),
        routing=str(rng.choice(["nearest", "lookahead"])),
        no_traffic=bool(rng.random() < 0.15),
        seed=seed,
        dispatch="live",
    )
    problem = prepare(with_drawn_clearing(settings, seed))
    later = lifts_that_can_wait(problem.layout.cargo, rng) if rng.random() < 0.5 else []
    simulation, added_at = begun(problem, later), rng.integers(3)
    for turn, time_s in enumerate(np.cumsum(rng.exponential(rng.choice([40, 300]), 8)).tolist()):
        simulation.run_until(time_s)
        if not simulation.is_over:
            added = {lift: time_s + 200 * (rng.random() < 0.5) for lift in later} if turn == added_at else {}
            simulation.add_lifts(added)
    simulation.run_until(np.inf)
    return problem, trace_of(simulation)
