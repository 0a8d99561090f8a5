"""What stands where: scenarios, cargo, geometry, routes and route strategies."""

from typing import TYPE_CHECKING

from layouts.base.displays import DISPLAYS
from layouts.base.errors import InputError
from layouts.base.lazy_names import on_first_use

if TYPE_CHECKING:
    from layouts.scenario.reading import load_scenario
    from layouts.scenario.sections import Scenario

__all__ = ["InputError", "Scenario", "load_scenario"]

__getattr__ = on_first_use(
    __name__, {"Scenario": "layouts.scenario.sections", "load_scenario": "layouts.scenario.reading"}
)


def _scenario_html(scenario: "Scenario") -> str:
    from layouts.notebook import scenario_html

    return scenario_html(scenario)


DISPLAYS["scenario html"] = _scenario_html
