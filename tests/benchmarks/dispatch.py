"""Live dispatch: undisturbed, after one long breakdown, against the other policies, and its cost in time."""

import argparse
import time
from dataclasses import replace
from functools import partial

import numpy as np

from agents.dispatch.catalogue import DISPATCHES
from sim.analysis.moves import ship_time_s
from sim.audit import audit
from sim.engine.pipeline import solve_problem, summary_of
from sim.engine.policies import policy_of
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.study.experiments.estimates import estimate_of
from tests.benchmarks.markdown import print_table
from tests.folders import CASES

SCENARIOS = {"rush": "rush", "call": "call", "four-berths": str(CASES / "ships" / "four-berths.toml")}
FOR_EVER_S = 1_000_000
DOWN_S = 1800
TIMES = 40
SEEDS = 20
CARGO_SEEDS = (2, 3, 4)


class Player:
    """Solves once, and plays that plan under any dispatch and disturbance."""

    def __init__(self, settings):
        began_s, self.problem = time.process_time(), prepare(settings)
        self.result, _ = solve_problem(self.problem, threads=1)
        self.solving_s, self.playing_s = time.process_time() - began_s, 0.0
        self.terminal = self.problem.layout.terminal

    def __call__(self, dispatch, **disturbances):
        settings = replace(self.problem.settings, dispatch=dispatch, **disturbances)
        problem = replace(self.problem, settings=settings, policy=policy_of(dispatch))
        began_s, run = time.process_time(), problem.play(self.result.schedule, summary_of(self.result))
        self.playing_s = time.process_time() - began_s
        if problems := audit(run) if dispatch == "live" else [run.stall] * bool(run.stall):
            raise RuntimeError(f"{settings.command()}: {problems}")
        return run


def undisturbed():
    """With the processor time of a whole run, from the scenario to the trace."""
    warm_up = Player(Settings("call", iterations=100))
    warm_up("live", breakdown=("AGV1@600+600",))
    rows = []
    for name, scenario in SCENARIOS.items():
        for seed in CARGO_SEEDS:
            play = Player(Settings(scenario, cargo_seed=seed))
            plan, plan_s = play("plan"), play.solving_s + play.playing_s
            live, live_s = play("live"), play.solving_s + play.playing_s
            longer = f"{live.makespan_s / plan.makespan_s - 1:+.1%}"
            rows.append(
                (f"`{name}`", seed, f"{plan.makespan_s:,.0f}", longer, len(live.plans), f"{live_s / plan_s:.2f}")
            )
    print_table(("undisturbed", "cargo seed", "`plan`, s", "`live`", "new plans", "time to run, against `plan`"), rows)


def shares_lost(play, dispatch, machines):
    """The whole breakdown lies within the loading, since one that the end cuts short would flatter the figure."""
    rng, calm_s, last_s = np.random.default_rng(1), play(dispatch).makespan_s, play.result.lower_bound_s - DOWN_S
    outages = [f"{rng.choice(machines)}@{rng.uniform(0, last_s):.0f}+{DOWN_S}" for _ in range(TIMES)]
    lost = [(play(dispatch, breakdown=(one,)).makespan_s - calm_s) / DOWN_S for one in outages]
    return f"{np.mean(lost):.1%}", f"{max(lost):.0%}"


def one_breakdown():
    play, clearing = (Player(Settings(containers=200, set=keys)) for keys in ((), ("failures.clear_after_s=300",)))
    agvs, cranes, rows = play.terminal.agvs, [crane.name for crane in play.terminal.quay_cranes], []
    cases = {"AGV down": (play, agvs), "AGV cleared": (clearing, agvs), "crane down": (play, cranes)}
    for dispatch in DISPATCHES:
        calm = f"{play(dispatch).makespan_s / play.result.lower_bound_s - 1:.1%}"
        losses = [share for player, machines in cases.values() for share in shares_lost(player, dispatch, machines)]
        rows.append((f"`{dispatch}`", calm, *losses))
    print_table(("dispatch", "undisturbed", *(name for case in cases for name in (f"{case}: mean", "worst"))), rows)


def dead_crane():
    """It breaks down as the ship arrives, and is cleared after ten minutes."""
    clear_s, rows = 600, []
    for seed in (4, 5):
        fewer_s = ship_time_s(Player(Settings("call", cargo_seed=seed, set=("quay_cranes.count=4",)))("plan"))
        play = Player(Settings("call", cargo_seed=seed, set=(f"failures.clear_after_s={clear_s}",)))
        runs = [play("live", breakdown=(f"{crane}@0+{FOR_EVER_S}",)) for crane in ("QC1", "QC5", "QC3")]
        rows.append((seed, f"{fewer_s:,.0f}", *(f"{(ship_time_s(run) - clear_s) / fewer_s - 1:+.1%}" for run in runs)))
    print_table(("`call`, cargo seed", "four cranes, s", "QC1 dead", "QC5 dead", "QC3 dead"), rows)


def dead_armg():
    """Each of the four in turn, from five times in the first hour."""
    down_s, rows = 7200, []
    for seed in CARGO_SEEDS:
        play = Player(Settings(containers=0, discharges=200, cargo_seed=seed))
        outages = [f"{block.armg}@{at_s}+{down_s}" for block in play.terminal.blocks for at_s in range(0, 3600, 800)]
        cells = []
        for dispatch in ("plan", "live", "nearest"):
            calm_s = ship_time_s(play(dispatch))
            lost = [(ship_time_s(play(dispatch, breakdown=(one,))) - calm_s) / down_s for one in outages]
            cells += [f"{np.mean(lost):.1%}", f"{max(lost):.1%}"]
        rows.append((seed, *cells))
    print_table(("cargo seed", "`plan`: mean", "worst", "`live`: mean", "worst", "`nearest`: mean", "worst"), rows)


def three_breakdowns(terminal, seed, planned_s):
    """Any machine is as likely as any other. Each halts for 5 to 15 minutes, at some time in the plan."""
    rng = np.random.default_rng(seed)
    machines = [*terminal.agvs, *(crane.name for crane in terminal.quay_cranes), *(one.armg for one in terminal.blocks)]
    return tuple(
        f"{rng.choice(machines)}@{rng.uniform(0, planned_s):.0f}+{rng.uniform(300, 900):.0f}" for _ in range(3)
    )


def disturbed(name, seeds=SEEDS):
    play, times_s, costs_s = Player(Settings(SCENARIOS[name])), {}, {}
    for dispatch in DISPATCHES:
        runs = []
        for seed in range(seeds):
            breakdowns = three_breakdowns(play.terminal, seed, play.result.makespan_s)
            run = play(dispatch, variability=0.2, seed=seed, breakdown=breakdowns)
            runs.append((run.makespan_s, play.solving_s + play.playing_s))
        times_s[dispatch], costs_s[dispatch] = np.transpose(runs)
    rows = []
    for dispatch, own_s in times_s.items():
        longer, wins = estimate_of(range(seeds), own_s - times_s["live"]), (own_s > times_s["live"]).sum()
        cells = ("", "") if dispatch == "live" else (f"{longer.mean:,.0f} ± {longer.margin:,.0f}", wins)
        cost = costs_s[dispatch] / costs_s["plan"]
        rows.append((f"`{dispatch}`", f"{own_s.mean():,.0f}", *cells, f"{cost.mean():.1f}, at most {cost.max():.1f}"))
    header = (
        "makespan, s",
        "longer than `live` by, s",
        f"seeds of {seeds} that `live` wins",
        "time to run, against `plan`",
    )
    print_table((f"`{name}`", *header), rows)


PARTS = {
    "undisturbed": undisturbed,
    "feeder": one_breakdown,
    "crane": dead_crane,
    "armg": dead_armg,
    **{name: partial(disturbed, name) for name in SCENARIOS},
    "rush-80": partial(disturbed, "rush", 80),
}


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    for part in parser.parse_args(arguments).parts:
        PARTS[part]()


if __name__ == "__main__":
    main()
