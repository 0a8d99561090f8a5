"""The layout of the next run, as the user has changed it, with its steps to undo."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from layouts.base.errors import InputError
from layouts.scenario.changes import Keys, changes_in_words, dotted_keys
from layouts.scenario.reading import validated
from layouts.scenario.sections import AUTO, Scenario
from layouts.terminal.apron import lay_apron
from layouts.terminal.building import with_apron
from layouts.terminal.parts import ClosedArea, Terminal
from sim.settings import Settings
from sim.viewer.window.state.layout_parts import Problem, problem_of

_EDITED = ("apron.", "closed_areas", "routes.groups", "cargo.seed")
_SOURCE = "the draft"


class LayoutDraft:
    """Holds the scenario's keys that the map changes, and the terminal that they give.

    A step may be one that cannot work, since the way between two good layouts may lead through a bad one.
    """

    def __init__(self, source: str, scenario: Keys, terminal: Terminal) -> None:
        self.source, self.built = source, terminal
        self._base = _edited(scenario)
        self._steps, self._at = [self._base], 0
        self._gesture: object = None
        self.terminal = terminal
        self.fault: Problem | None = None

    @property
    def keys(self) -> dict[str, Any]:
        return self._steps[self._at]

    @property
    def changes(self) -> list[str]:
        """How it differs from the run that it starts from."""
        return changes_in_words(_nested(self._base), _nested(self.keys)) if self.keys != self._base else []

    def start_from(self, scenario: Keys, terminal: Terminal) -> None:
        """Follows another run of the same scenario. Changes that have yet to be run stay, and so do the steps."""
        not_run = {key: value for key, value in self.keys.items() if value != self._base[key]}
        self._base, self.built = _edited(scenario), terminal
        self._push(self._base | not_run, None)

    def change(self, keys: Mapping[str, Any], gesture: object = None) -> Problem | None:
        """Makes one step of all the changes of one `gesture`. Returns why, if a value is none that a key can have."""
        try:
            valid = _edited(self._scenario(keys).model_dump(mode="json"))
        except InputError as error:
            return problem_of(str(error), _SOURCE, self.terminal)
        self._push(valid, gesture)
        return None

    def end_gesture(self, gesture: object) -> None:
        self._gesture = None if gesture is self._gesture else self._gesture

    def can_step(self, way: int) -> bool:
        return 0 <= self._at + way < len(self._steps)

    def step(self, way: int) -> None:
        """Undoes if `way` is -1, and redoes if it is 1."""
        self._at, self._gesture = self._at + way * self.can_step(way), None
        self._lay_out()

    def laid_out(self, keys: Mapping[str, Any]) -> tuple[Terminal, list[str]]:
        """The terminal with some more changes, and what is wrong with its apron."""
        built, scenario, faults = self.built, self._scenario(keys), list[str]()
        terminal = replace(
            with_apron(built, lay_apron(scenario, built.vehicle, faults.append)),
            lane_pitch_m=scenario.apron.lane_pitch_m,
            slot_pitch_m=scenario.apron.slot_pitch_m,
            closed_areas=tuple(ClosedArea(area.name, area.corners_m) for area in scenario.closed_areas),
        )
        return terminal, faults

    def applied_to(self, settings: Settings) -> Settings:
        """The settings that give this layout, even if the scenario's file has been changed since."""
        given = _edited(settings.load_scenario().model_dump(mode="json"))
        changed = {key: value for key, value in self.keys.items() if value != given[key]}
        return settings.with_keys({key: AUTO if value is None else value for key, value in changed.items()})

    def _scenario(self, keys: Mapping[str, Any]) -> Scenario:
        """As much of one as an apron needs. A stowage plan may have made the quay longer than its key says."""
        site = {
            "quay.length_m": self.built.quay_length_m,
            "quay.rails_m": self.built.rails_y_m,
            "blocks.handover_lanes": len(self.built.blocks[0].handover_x_m),
        }
        return validated(_nested(self.keys | site | dict(keys)), _SOURCE, {})

    def _push(self, keys: dict[str, Any], gesture: object) -> None:
        if keys != self.keys:
            self._at -= gesture is not None and gesture is self._gesture
            self._steps[self._at + 1 :] = [keys]
            self._at, self._gesture = self._at + 1, gesture
        self._lay_out()

    def _lay_out(self) -> None:
        self.terminal, faults = (self.built, []) if self.keys == self._base else self.laid_out({})
        self.fault = problem_of(faults[0], _SOURCE, self.terminal) if faults else None


def _edited(scenario: Keys) -> dict[str, Any]:
    return {key: value for key, value in dotted_keys(scenario).items() if key.startswith(_EDITED)}


def _nested(keys: Mapping[str, Any]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for dotted, value in keys.items():
        section, _, key = dotted.rpartition(".")
        (tables.setdefault(section, {}) if section else tables)[key] = value
    return tables
