"""A scenario made ready: laid out, checked and turned into an instance, on which any schedule can be played."""

from collections.abc import Callable
from typing import Any

from layouts.base.errors import InputError
from layouts.layout import Layout
from layouts.scenario.sections import Scenario
from optimiser.model.from_layout import instance_of
from optimiser.model.schedule import Schedule
from sim.engine.disturbances import check_variability, parse_breakdowns
from sim.engine.given_schedule import suited_to_schedule
from sim.engine.inputs import Inputs
from sim.engine.policies import policy_of, rule_of
from sim.settings import Settings
from sim.trace.run import PlanSummary, Run

Progress = Callable[[str, float], None]
"""Is told the stage in words, and how much of it is done. An exception from it cancels the work."""


def no_progress(stage: str, fraction: float) -> None:
    pass


class Problem(Inputs):
    """Inputs that `prepare` has checked."""

    def play(self, schedule: Schedule, plan: PlanSummary | None = None, progress: Progress = no_progress) -> Run:
        """Simulates a schedule. Without a `plan` it counts as one from a file."""
        progress("Simulating", 0)
        from sim.engine.playing import play  # It brings in Mesa, which solving alone does not need.

        return play(self, schedule, plan, lambda done: progress("Simulating", done))


def prepare(
    settings: Settings,
    scenario: Scenario | None = None,
    policy: str | Callable[..., Any] | None = None,
    rule: str | Callable[..., Any] | None = None,
    schedule: Schedule | None = None,
) -> Problem:
    """Finds the input's faults before any time is spent on solving.

    `scenario`, `policy`, the routing `rule` and `schedule` take the place of the settings'.
    """
    named = policy_of(settings.dispatch if policy is None else policy)
    own_rule = rule_of(settings.routing if rule is None else rule)
    layout = Layout(scenario or settings.load_scenario())
    parse_breakdowns(settings.breakdown, layout.terminal)
    check_variability(settings.variability)
    if named:
        layout.dead_ends()  # Refuses a closed area that leaves a dispatcher too few slots.
    if settings.seed < 0:
        raise InputError(f"--seed is {settings.seed}. Give a whole number of 0 or more.")
    return suited_to_schedule(Problem(settings, layout, instance_of(layout), named, own_rule), schedule)
