"""The solvers by name. To add one, give it an entry in `SOLVERS`: nothing else lists them.

This file imports nothing heavy, because `quaysim --help` reads it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from layouts.base.errors import InputError, did_you_mean
from optimiser.solvers.exact import require_or_tools

if TYPE_CHECKING:
    from optimiser.model.instance import Instance
    from optimiser.model.schedule import Schedule

SolverFunction = Callable[["Instance"], "Schedule"]
"""The plainest kind of solver. It is called once, and its schedule is checked and timed."""


@dataclass(frozen=True, slots=True)
class SearchSolver:
    """A solver that works in a `Search`, which gives it a budget, threads, a history and Ctrl-C."""

    module: str
    function: str
    """Takes the `Search`. It is imported on first use, since that may take seconds."""
    counts_evaluations: bool = True
    """False for one that measures its work in another way. It then sets its own default budget, and is left out
    where solvers are compared on equal budgets or called again and again."""
    takes_aga_settings: bool = False
    require_library: Callable[[], None] | None = None
    """For one whose library may be missing: raises an `InputError` that says how to get it."""
    for_calls: tuple[str, str] | None = None
    """The module and the function that take a `CallSearch`. Without them, a whole call is refused."""


DEFAULT_SOLVER = "auto"

SOLVERS: dict[str, SearchSolver | SolverFunction] = {
    "auto": SearchSolver(
        "optimiser.solvers.auto.loads.rounds",
        "search_auto",
        for_calls=("optimiser.solvers.auto.calls.rounds", "search_call"),
    ),
    "aga": SearchSolver("optimiser.solvers.baselines.aga", "search_aga", takes_aga_settings=True),
    "tabu": SearchSolver("optimiser.solvers.baselines.tabu", "search_tabu"),
    "annealing": SearchSolver("optimiser.solvers.baselines.annealing", "search_annealing"),
    "exact": SearchSolver(
        "optimiser.solvers.exact.cp_sat", "search_exact", counts_evaluations=False, require_library=require_or_tools
    ),
}


def find_solver(solver: str | SolverFunction) -> SearchSolver | SolverFunction:
    if callable(solver):
        return solver
    if solver not in SOLVERS:
        remedy = did_you_mean(str(solver), SOLVERS) or f" Choose from {', '.join(SOLVERS)}."
        raise InputError(f'there is no solver "{solver}".{remedy}')
    entry = SOLVERS[solver]
    if isinstance(entry, SearchSolver) and entry.require_library:
        entry.require_library()
    return entry


def solver_name(solver: str | SolverFunction) -> str:
    return solver if isinstance(solver, str) else getattr(solver, "__name__", type(solver).__name__)


def can_plan(solver: SearchSolver | SolverFunction, instance: "Instance") -> bool:
    """A plain function is given any instance, and its schedule is checked."""
    return not isinstance(solver, SearchSolver) or solver.for_calls is not None or not instance.call


def comparable_solvers() -> list[str]:
    """Those that a study sets side by side, with the default last."""
    names = [name for name, one in SOLVERS.items() if not isinstance(one, SearchSolver) or one.counts_evaluations]
    return sorted(names, key=lambda name: name == DEFAULT_SOLVER)
