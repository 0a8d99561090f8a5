"""The course of `auto`: a first plan, then ever longer rounds that share out the lifts and anneal the plan."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.auto.split.search import SplitSearch
from optimiser.solvers.frame.budget import Budget

Frame = TypeVar("Frame", bound=Budget)


class Rounds(ABC, Generic[Frame]):
    """A subclass has the stages for one timing model. `growth` is a round's length as a multiple of the first's."""

    def __init__(self, search: Frame, params: Parameters, standing_price: float) -> None:
        self.search, self.params, self.lifts = search, params, len(search.instance.containers)
        self.is_small = self.lifts <= params.most_small_lifts
        self.split = SplitSearch(search, params, standing_price) if search.instance.gantry else None

    def run(self, share: float = 1.0) -> None:
        """Rounds grow longer, so that a small budget has a whole one and a large budget is not spent on short ones."""
        with self.search.limited_to(share):
            self.start()
            if self.split:
                self.split.try_crews()
            growth = 1.0
            while not self.search.over:
                if self.split:
                    self.split_the_ship(self.split, growth)
                else:
                    self.share_out(growth)
                self.anneal(growth)
                growth *= self.params.round_growth

    @abstractmethod
    def start(self) -> None:
        """Offers a plan, however small the budget."""

    @abstractmethod
    def split_the_ship(self, split: SplitSearch, growth: float) -> None:
        """Where cranes travel: anneals the split for the cranes alone, and then the best two with all machines."""

    @abstractmethod
    def share_out(self, growth: float) -> None:
        """Where cranes stand still: finds fresh plans to anneal."""

    @abstractmethod
    def anneal(self, growth: float) -> None:
        """Anneals the plans lift by lift."""
