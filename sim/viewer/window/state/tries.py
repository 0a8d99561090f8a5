"""Every run that the window has made or opened, and what was changed in each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING

from layouts.scenario.changes import changes_in_words
from layouts.scenario.sections import CARGO_FILES
from sim.analysis.moves import box_count
from sim.trace.run import Run
from sim.viewer.window.state.run_analysis import RunAnalysis
from sim.viewer.window.state.watched_files import Stamps, stamps_of
from sim.words import counted

if TYPE_CHECKING:
    from sim.cure.findings import Findings

_KEYS_OF_FACTS = (
    *("name", "routes.strategy", "routes.routing", "agvs.count", "agvs.names", "cargo.containers"),
    *("quay_cranes.dual_cycle", "quay_cranes.twin_lift", "blocks.racks"),
)


@dataclass(eq=False)
class Try:
    """One run, with the one whose place it took, and its makespan on each seed that it has been repeated with."""

    number: int
    analysis: RunAnalysis
    before: "Try | None"
    stamps: Stamps  # of the files that it was made from, other than the scenario's, of which the run has a copy
    makespans_s: dict[int, float] = field(default_factory=dict)
    findings: "Findings | None" = None  # of a search for its cures
    phrases: "dict[Try, list[str]]" = field(default_factory=dict)  # They are asked for in every frame.

    @property
    def run(self) -> Run:
        return self.analysis.run

    @cached_property
    def facts(self) -> dict[str, str]:
        """The settings that can tell this run from another, in words, with the most telling first."""
        run, settings, cranes = self.run, self.run.settings, self.run.scenario["quay_cranes"]
        return {
            "scenario": run.terminal.name,
            "strategy": run.strategy,
            "routing": run.routing,
            "dispatch": run.dispatch,
            "fleet": counted(len(run.terminal.agvs), "AGV"),
            "boxes": counted(box_count(run), "box", "boxes"),
            "dual cycling": "dual cycling" if cranes.get("dual_cycle", True) else "no dual cycling",
            "twin lifts": "twin lifts" if cranes.get("twin_lift", True) else "no twin lifts",
            "racks": "racks" if run.terminal.racks else "no racks",
            "search": "traffic-aware" if settings.traffic_aware else "plain plan",
            "solver": "own schedule" if settings.schedule else settings.solver,
            "time limit": "no time limit" if settings.time_limit is None else f"solved for {settings.time_limit:g} s",
            "breakdown": ", ".join(settings.breakdown) or "no breakdown",
            "variability": f"variability {settings.variability:g}",
            "seed": f"seed {settings.seed}",
            "traffic": "no traffic" if settings.no_traffic else "traffic",
        }

    def other_changes(self, base: "Try") -> list[str]:
        """How it differs from another try of its terminal, in what the `facts` do not tell."""
        if base not in self.phrases:
            edited = [path for path, stamp in self.stamps.items() if base.stamps.get(path, stamp) != stamp]
            self.phrases[base] = changes_in_words(base.run.scenario, self.run.scenario, _KEYS_OF_FACTS)
            self.phrases[base] += [f"{PureWindowsPath(path).name} edited" for path in edited]
        return self.phrases[base]


class Tries:
    """The list of tries. Each is held against the baseline of its terminal: the first, unless another is chosen."""

    def __init__(self) -> None:
        self.all: list[Try] = []
        self._baselines: dict[str, Try] = {}
        self._numbers = count(1)

    def add(self, analysis: RunAnalysis, before: Try | None) -> Try:
        settings, cargo = analysis.run.settings, analysis.run.scenario["cargo"]
        paths = [settings.schedule, *settings.code_files.values(), *map(cargo.get, CARGO_FILES)]
        self.all.append(Try(next(self._numbers), analysis, before, stamps_of(filter(None, paths))))
        return self.all[-1]

    def forget(self, gone: Try) -> None:
        self.all.remove(gone)
        self._baselines = {name: one for name, one in self._baselines.items() if one is not gone}
        for one in self.all:
            one.before = gone.before if one.before is gone else one.before
            one.phrases.pop(gone, None)

    def make_baseline(self, chosen: Try) -> None:
        self._baselines[chosen.run.terminal.name] = chosen

    def baseline_of(self, one: Try) -> Try:
        name = one.run.terminal.name
        return self._baselines.get(name) or next(first for first in self.all if first.run.terminal.name == name)

    def in_words(self, one: Try, base: Try | None = None) -> str:
        """What was changed, against its baseline or another try. For the baseline, what it is."""
        base, facts = base or self.baseline_of(one), one.facts
        if one is base:
            return f"{facts['scenario']}, {one.run.routes}, {facts['fleet']}{one.run.dispatch_suffix}"
        if facts["scenario"] != base.facts["scenario"]:
            return facts["scenario"]
        nouns = {"strategy": "{} routes", "routing": "{} routing", "solver": "solver {}"}
        changed = [nouns.get(key, "{}").format(fact) for key, fact in facts.items() if fact != base.facts[key]]
        return ", ".join([*one.other_changes(base), *changed]) or f"the same as try {base.number}"

    def differences(self, shown: Sequence[Try]) -> list[list[str]]:
        """For each of some tries, what tells it from the others, and then the changes that they share."""
        keys = [key for key in shown[0].facts if len({one.facts[key] for one in shown}) > 1]
        changes = [one.other_changes(self.baseline_of(one)) for one in shown]
        return [
            [*(one.facts[key] for key in keys), *sorted(own, key=lambda words: all(words in each for each in changes))]
            or ["baseline" if one is (base := self.baseline_of(one)) else f"the same as try {base.number}"]
            for one, own in zip(shown, changes, strict=True)
        ]
