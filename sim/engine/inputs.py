"""All that a simulation is given, apart from its schedule."""

from dataclasses import dataclass

from layouts.layout import Layout
from optimiser.model.bound import lower_bound
from optimiser.model.instance import Instance
from optimiser.model.timing import Times
from sim.engine.policies import NamedPolicy
from sim.settings import Settings
from sim.trace.run import PlanSummary


@dataclass(frozen=True, eq=False)
class Inputs:
    """One loading in both of its forms: the layout that the agents play on, and the instance that solvers plan with."""

    settings: Settings
    layout: Layout
    instance: Instance
    policy: NamedPolicy | None = None  # None keeps to the schedule.
    rule: NamedPolicy | None = None  # the user's own routing rule; None leaves the routing to the scenario

    def summary_of_file(self, planned: Times) -> PlanSummary:
        return PlanSummary("file", planned.makespan_s, lower_bound(self.instance, self.settings.handover), 0.0, 0)
