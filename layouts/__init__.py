"""What stands where: scenarios, cargo, geometry, routes and route strategies."""

from typing import TYPE_CHECKING

from layouts.errors import InputError
from layouts.exports import on_first_use

if TYPE_CHECKING:
    from layouts.scenario import Scenario
    from layouts.scenario_files import load_scenario

__all__ = ["InputError", "Scenario", "load_scenario"]

__getattr__ = on_first_use(__name__, {"Scenario": "layouts.scenario", "load_scenario": "layouts.scenario_files"})
