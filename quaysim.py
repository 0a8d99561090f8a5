"""quaysim schedules, simulates and shows ship calls at an automated container terminal.

    scenario = quaysim.load_scenario("feeder", agvs=6)
    run = quaysim.simulate(scenario)
    quaysim.record(run, "feeder.mp4")

This module gathers the public names of the packages. Each is imported on first use, so importing it is quick.
"""

from typing import TYPE_CHECKING

import layouts
import optimiser
import sim
import sim.report
import sim.study
import sim.viewer
from layouts.base.lazy_names import on_first_use
from sim.frameworks.registration import register_environment

if TYPE_CHECKING:
    from layouts import InputError, Scenario, load_scenario
    from optimiser import (
        AgaSettings,
        Instance,
        InvalidSchedule,
        Reshuffle,
        Result,
        Schedule,
        Stop,
        Times,
        build_instance,
        evaluate,
        read_instance,
        read_schedule,
        solve,
        write_instance,
        write_schedule,
    )
    from sim import (
        Choice,
        Run,
        Settings,
        Stalled,
        TerminalModel,
        View,
        audit_run,
        measure,
        open_run,
        save_run,
        simulate,
    )
    from sim.report import write_report
    from sim.study import Design, run_study
    from sim.viewer import RecordOptions, record

__all__ = [
    "AgaSettings",
    "Choice",
    "Design",
    "InputError",
    "Instance",
    "InvalidSchedule",
    "RecordOptions",
    "Reshuffle",
    "Result",
    "Run",
    "Scenario",
    "Schedule",
    "Settings",
    "Stalled",
    "Stop",
    "TerminalModel",
    "Times",
    "View",
    "audit_run",
    "build_instance",
    "evaluate",
    "load_scenario",
    "measure",
    "open_run",
    "read_instance",
    "read_schedule",
    "record",
    "run_study",
    "save_run",
    "simulate",
    "solve",
    "write_instance",
    "write_report",
    "write_schedule",
]

_PACKAGES = (layouts, optimiser, sim, sim.report, sim.study, sim.viewer)

__getattr__ = on_first_use(__name__, {name: package.__name__ for package in _PACKAGES for name in package.__all__})

register_environment()


def __dir__() -> list[str]:
    """So that a notebook offers the names before they are imported."""
    return sorted(__all__)
