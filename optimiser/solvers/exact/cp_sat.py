"""`exact`: CP-SAT, which proves small cases optimal."""

import math
import queue
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from layouts.base.errors import InputError
from optimiser.model.arrays import Plan
from optimiser.model.digging.top_down import top_down
from optimiser.model.timing_kernel import AgvChoice
from optimiser.solvers.auto.loads.rounds import search_auto
from optimiser.solvers.exact.cp_model import LoadingModel
from optimiser.solvers.frame.budget import default_evaluations
from optimiser.solvers.frame.search import Search
from optimiser.stop import Stop

MAX_BOXES = 200
_MAX_LITERALS = 1_000_000

# CP-SAT does not evaluate schedules. It counts its work in "deterministic seconds", which are the same on any machine.
EVALUATIONS_IN_A_SECOND = 100_000
_DEFAULT_SECONDS = 10
_FIRST_SHARE = 0.2
_POLL_S = 0.05


def search_exact(search: Search) -> None:
    """A short run of `auto` comes first. Its makespan narrows the proof, and its schedule stands if time runs out."""
    _check_fit(search)
    with search.limited_to(_FIRST_SHARE, default_evaluations(search.instance)):
        search_auto(search)
    if not search.proven and search.evaluations_left() > 0 and search.seconds_left() > 0:
        run_cp_sat(search)


def run_cp_sat(search: Search) -> None:
    """Spends what is left of the budget, and starts from the best plan if there is one."""
    stop = search.stop
    seconds = _DEFAULT_SECONDS if stop == Stop() else search.evaluations_left() / EVALUATIONS_IN_A_SECOND
    # CP-SAT has no stop for a stall, so it runs in spells of that length for as long as they bring a gain.
    spell = min(seconds, (stop.stall or math.inf) / EVALUATIONS_IN_A_SECOND)
    if yard := search.instance.yard:
        # CP-SAT has no model of reshuffles. It takes each stack's loads from the top, and what it proves is no bound.
        loading = LoadingModel(top_down(search.instance, yard), search.tables.buffered)
    else:
        loading = LoadingModel(search.instance, search.tables.buffered, search.makespan_s)
    while seconds > 0 and search.seconds_left() > 0:
        before_s = search.makespan_s
        if _run(search, loading, min(seconds, spell)) or search.makespan_s >= before_s or not stop.stall:
            break
        seconds -= spell


def _check_fit(search: Search) -> None:
    instance = search.instance
    boxes, cranes = len(instance.containers), int(search.rules.crane_count.max())
    if instance.gantry:
        raise InputError("the exact solver has no model of cranes that travel along a ship. Use the auto solver.")
    if boxes > MAX_BOXES or boxes**2 * cranes > _MAX_LITERALS:
        most = min(MAX_BOXES, math.isqrt(_MAX_LITERALS // cranes))
        raise InputError(f"there are {boxes:,} boxes; the exact solver's limit is {most} here. Use the auto solver.")


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, loading: LoadingModel) -> None:
        super().__init__()
        self.loading = loading
        self.plans: queue.SimpleQueue[Plan] = queue.SimpleQueue()

    def on_solution_callback(self) -> None:
        self.plans.put(self.loading.plan(self.value))

    def hand_over(self, search: Search) -> None:
        while not self.plans.empty():
            search.evaluations += search.evaluations_left() > 0
            search.offer(self.plans.get(), AgvChoice())


def _run(search: Search, loading: LoadingModel, seconds: float) -> bool:
    """Runs CP-SAT in a thread, while this one reports and waits for Ctrl-C. True if it has proved its optimum."""
    if search.best is not None:
        loading.start_from(search.best)
    solver, collector = _solver(search, seconds), _Collector(loading)
    with ThreadPoolExecutor(1, "solver") as thread:
        running = thread.submit(solver.solve, loading.model, collector)
        try:
            while not wait([running], _POLL_S).done:
                collector.hand_over(search)
                search.report()
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], _POLL_S)
            collector.hand_over(search)
            if running.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE) and not search.instance.yard:
                search.bound_s = max(search.bound_s, solver.best_objective_bound / loading.ticks)
    if running.result() in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise RuntimeError(f"CP-SAT has refused the model: {solver.status_name(running.result())}")
    return bool(running.result() == cp_model.OPTIMAL)


def _solver(search: Search, seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.random_seed = int(search.random.integers(2**31))
    settings.catch_sigint_signal = False
    settings.max_deterministic_time = seconds
    settings.max_time_in_seconds = max(search.seconds_left(), 0.0)
    # Workers that race each other do not repeat their result, which only a time limit may give up.
    settings.num_workers = search.threads if search.stop.time_limit_s else 1
    if 1 < settings.num_workers < 4:
        # Left to itself, a small team has only a worker with the linear relaxation, which is slow to find a schedule.
        settings.subsolvers.extend(["no_lp", "default_lp"])
        settings.num_full_subsolvers = 2
        settings.num_workers = 3
    settings.cp_model_probing_level = 0  # It takes seconds here, and fixes next to nothing.
    return solver
