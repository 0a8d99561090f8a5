"""The settings that can be changed in the window, as the user has typed them."""

import math
from dataclasses import replace
from typing import Any

from agents.dispatch.catalogue import DISPATCHES
from layouts.base.errors import InputError
from layouts.routing.strategies import ROUTINGS, STRATEGIES
from layouts.scenario.built_in import BUILT_IN
from optimiser.solvers.catalogue import SOLVERS
from sim.settings import Settings
from sim.viewer.window.widgets.fields import ChoiceField, TextField

OWN_FILE = "own file"
_SPEEDS = ("loaded_m_s", "empty_m_s")
_SWITCHES = {"dual_cycle": "quay_cranes", "twin_lift": "quay_cranes", "racks": "blocks"}


class SettingsForm:
    """The fields of the Change tab, which `read` turns into the settings of the next run.

    Only what the user changes goes into the settings, so the rest still follows the scenario's file.
    """

    def __init__(
        self,
        settings: Settings,
        scenario: dict[str, Any],
        fleet: int,
        boxes: int | None = None,
        allowed: str = "",
        allowed_rule: str = "",
    ) -> None:
        """`scenario` has every key, with the settings' overrides in place. `allowed` is a FILE.py:NAME that the user
        has given or chosen. Any other policy of theirs comes from a saved run, and is not chosen for them.
        `allowed_rule` is the same for routing."""
        self.settings = settings
        self.own_policy = settings.dispatch if settings.policy_file else allowed
        dispatch = settings.dispatch_name if settings.dispatch_name in DISPATCHES else ""
        options = (*DISPATCHES, *[OWN_FILE] * bool(self.own_policy))
        self.dispatch = ChoiceField(
            "Dispatch", options, OWN_FILE if allowed and settings.dispatch == allowed else dispatch
        )
        cargo = scenario["cargo"]
        self.cargo_file: str | None = cargo["load_list"] or cargo["stowage"] or cargo.get("arrival")
        self.scenario = ChoiceField("Scenario", BUILT_IN, settings.scenario)
        self.strategy = ChoiceField("Strategy", tuple(STRATEGIES), scenario["routes"]["strategy"])
        self.own_rule = settings.routing if "routing" in settings.code_files else allowed_rule
        routing = (
            OWN_FILE * (settings.routing == allowed_rule) if settings.own_routing else scenario["routes"]["routing"]
        )
        self.routing = ChoiceField("Routing", (*ROUTINGS, *[OWN_FILE] * bool(self.own_rule)), routing)
        self.solver = ChoiceField("Solver", tuple(SOLVERS), "" if settings.schedule else settings.solver)
        self.traffic_aware = ChoiceField("Traffic-aware", ("off", "on"), "on" if settings.traffic_aware else "off")
        self.agvs = TextField("AGVs", str(fleet), step=1, least=1)
        discharges = cargo.get("discharges", 0)
        loads = boxes - discharges if boxes else cargo["containers"]
        self.containers = TextField("Loads", str(loads), step=10)
        self.discharges = TextField("Discharges", str(discharges), step=10)
        self.has_twins = bool(cargo.get("arrival") or (cargo["stowage"] and cargo.get("whole_call")))
        self.dual_cycle, self.twin_lift = (
            ChoiceField(label, ("off", "on"), "on" if scenario["quay_cranes"].get(key, True) else "off")
            for label, key in (("Dual cycling", "dual_cycle"), ("Twin lifts", "twin_lift"))
        )
        self.racks = ChoiceField("Racks", ("off", "on"), "on" if scenario["blocks"].get("racks") else "off")
        self.loaded_m_s = TextField("AGV speed loaded, m/s", f"{scenario['agvs']['loaded_m_s']:g}", step=0.5, least=0.5)
        self.empty_m_s = TextField("AGV speed empty, m/s", f"{scenario['agvs']['empty_m_s']:g}", step=0.5, least=0.5)
        limit = "" if settings.time_limit is None else f"{settings.time_limit:g}"
        self.time_limit = TextField("Time limit, s", limit, hint="none", step=5, least=1)
        self.seed = TextField("Seed", str(settings.seed), step=1)
        self.variability = TextField("Variability", f"{settings.variability:g}", step=0.05)
        self.breakdown = TextField("Breakdowns", ", ".join(settings.breakdown), hint="AGV3@120+90")
        self._first = {
            field: field.value for field in vars(self).values() if isinstance(field, ChoiceField | TextField)
        }

    @property
    def changed(self) -> list[str]:
        """Each field that the user has changed, with its value."""
        return [f"{field.label}: {field.value}" for field, first in self._first.items() if field.value != first]

    @property
    def values(self) -> tuple[object, ...]:
        """All that `read` depends on."""
        return self.settings, *(field.value for field in self._first)

    def add_breakdown(self, text: str) -> None:
        self.breakdown.put(", ".join([*self._breakdowns(), text]))

    def read(self) -> Settings:
        if not self.dispatch.value:
            raise InputError(
                f"This run was dispatched by {self.settings.dispatch}, and a saved run never runs code by itself. "
                "Choose a dispatch in the Change tab."
            )
        if not self.routing.value:
            raise InputError(
                f"This run was routed by {self.settings.routing}, and a saved run never runs code by itself. "
                "Choose a routing in the Change tab."
            )
        readers: dict[str, Any] = {
            "dispatch": lambda: self.own_policy if self.dispatch.value == OWN_FILE else self.dispatch.value,
            "strategy": lambda: self.strategy.value,
            "routing": lambda: self.own_rule if self.routing.value == OWN_FILE else self.routing.value,
            "solver": lambda: self.solver.value,
            "traffic_aware": lambda: self.traffic_aware.value == "on",
            "agvs": lambda: _whole(self.agvs),
            "containers": lambda: _whole(self.containers),
            "discharges": lambda: _whole(self.discharges),
            "time_limit": lambda: _number(self.time_limit) if self.time_limit.value.strip() else None,
            "seed": lambda: _whole(self.seed),
            "variability": lambda: _number(self.variability),
            "breakdown": self._breakdowns,
        }
        changes = {name: read() for name, read in readers.items() if self._is_changed(name)}
        if changes.keys() & {"solver", "traffic_aware"}:
            changes["schedule"] = None
        keys: dict[str, Any] = {
            f"agvs.{name}": _number(getattr(self, name)) for name in filter(self._is_changed, _SPEEDS)
        }
        for name in filter(self._is_changed, _SWITCHES):
            keys[f"{_SWITCHES[name]}.{name}"] = getattr(self, name).value == "on"
        settings = self.settings.with_solver(changes.pop("solver")) if "solver" in changes else self.settings
        return replace(settings, **changes).with_keys(keys)

    def _is_changed(self, name: str) -> bool:
        field = getattr(self, name)
        return bool(field.value != self._first[field])

    def _breakdowns(self) -> tuple[str, ...]:
        return tuple(text.strip() for text in self.breakdown.value.split(",") if text.strip())


def _number(field: TextField) -> float:
    if (number := field.number) is None or not math.isfinite(number):
        raise InputError(f'{field.label} is "{field.value}". Give a number.')
    return number


def _whole(field: TextField) -> int:
    if not (number := _number(field)).is_integer():
        raise InputError(f'{field.label} is "{field.value}". Give a whole number.')
    return int(number)
