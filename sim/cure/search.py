"""Searches for changes that shorten a run: a race of single ones, forward selection, and a test on held-out seeds."""

from collections.abc import Sequence
from statistics import fmean

from layouts.base.errors import InputError
from layouts.scenario.changes import changes_in_words
from sim.cure.edits import changes_of
from sim.cure.evidence import Evidence, pooled
from sim.cure.findings import Cure, Findings, Stalled
from sim.cure.proposals import Proposal, fleet_proposal, ground_proposals, routing_proposal
from sim.cure.trials import BASELINE, BUDGET, Trial, Trials
from sim.engine.problem import Progress, no_progress, prepare
from sim.settings import Settings
from sim.words import duration, listed

SEARCH_SEEDS, FIRST_SEEDS = range(4), range(2)
HELD_OUT_SEEDS = range(100, 110)

# These are shares of the unchanged makespan.
LEAST_TRAFFIC = 0.02  # If traffic costs less, it is not the limit.
LEAST_GAIN = 0.01  # of a cure, and of each change that goes into one
PRICE_PER_M = 0.0003  # of apron. It only steers the search: of two changes that save alike, the smaller is kept.

_MOST_SURVIVORS = 6
_OUTRUN = 0.25  # A change drops out of the race if it gains less than this share of what the leader does.

Remedy = tuple[Proposal, ...]
"""Proposals that are tried together."""


def find_cures(settings: Settings, progress: Progress = no_progress, *, workers: int | None = None) -> Findings:
    """Keeps the strategy and the cargo. The same settings give the same findings, with any number of workers.

    An exception from `progress` cancels the search. It is called after each run.
    """
    _check(settings, workers)
    progress("Laying out routes", 0)
    prepare(settings)
    return _Search(settings, Trials(settings, workers, progress)).findings()


def _check(settings: Settings, workers: int | None) -> None:
    if settings.schedule is not None:
        raise InputError("A cure is tried on other seeds, which one schedule does not fit. Leave out --schedule.")
    if settings.no_traffic:
        raise InputError("Under --no-traffic no AGV is ever blocked, so there is nothing to cure. Leave it out.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more, or leave it out to use every core.")


class _Search:
    def __init__(self, settings: Settings, trials: Trials) -> None:
        self._settings, self._scenario, self._trials = settings, settings.load_scenario(), trials
        self._run_unchanged("Looking at the jams", SEARCH_SEEDS, evidence=True)
        self._evidence = pooled(trials.values(BASELINE, SEARCH_SEEDS, "evidence"))
        self._baseline_s: float = fmean(trials.values(BASELINE, SEARCH_SEEDS))
        self._ground = ground_proposals(self._scenario, self._evidence)

    def findings(self) -> Findings:
        trials, traffic_s = self._trials, self._traffic_s()
        cost = f"{duration(max(traffic_s, 0))}, or {max(traffic_s, 0) / (self._baseline_s or 1):.1%} of the run"
        if traffic_s <= LEAST_TRAFFIC * self._baseline_s:
            said = f"Traffic is not the limit: it costs {cost}. No change is proposed."
            return Findings(self._baseline_s, traffic_s, (), (said,), trials.runs)
        sentences, baseline_s, cures = [f"Traffic costs {cost}.", *_diagnosis(self._evidence)], self._baseline_s, []
        if finalists := self._finalists():
            stage = "Testing on fresh seeds"
            self._run_unchanged(stage, HELD_OUT_SEEDS)
            trials.make(stage, map(self._trial, finalists), HELD_OUT_SEEDS, audited=True)
            baseline_s = fmean(trials.values(BASELINE, HELD_OUT_SEEDS))
            for remedy in finalists:
                if problem := trials.problem(self._trial(remedy), HELD_OUT_SEEDS):
                    sentences.append(
                        f"Left out, since it failed on a fresh seed: {listed(self._words(remedy))}. {problem}"
                    )
                elif cure := self._proven(remedy, baseline_s):
                    cures.append(cure)
        if not cures:
            sentences.append("No change that was tried shortens the run by more than the noise.")
        return Findings(baseline_s, traffic_s, _ranked(cures), tuple(sentences), trials.runs)

    def _run_unchanged(self, stage: str, seeds: Sequence[int], evidence: bool = False) -> None:
        self._trials.make(stage, [BASELINE], seeds, evidence=evidence)
        for seed in seeds:
            if problem := self._trials.problem(BASELINE, [seed]):
                command = self._trials.settings_of(BASELINE, seed).command()
                fault = Stalled if self._trials.has_run(BASELINE, seed) else InputError
                raise fault(f"{problem}\nThat is with no change, in one of the search's runs: {command}")

    def _traffic_s(self) -> float:
        """Against AGVs that pass through each other, on an apron with nothing closed and all its slots."""
        for openings in (tuple(one for one in self._ground if one.opens_ground), ()):
            free = Trial(self._trial(openings).changes, no_traffic=True)
            self._trials.make("Running without traffic", [free], SEARCH_SEEDS)
            if not (problem := self._trials.problem(free, SEARCH_SEEDS)):
                return self._trials.saved_s(free, SEARCH_SEEDS).mean
        raise InputError(problem)

    def _finalists(self) -> list[Remedy]:
        """The most promising first, and as many as the budget can test.

        The fleet is tried only alone: more AGVs shorten most runs, and would hide what the layout can do. Routing is
        slow to try, so it joins the ground's changes without a trial, and both forms are tested.
        """
        routing, fleet = routing_proposal(self._scenario, self._evidence), fleet_proposal(self._evidence)
        stage, others = "Trying each change alone", [one for one in (routing, fleet) if one]
        self._trials.make(stage, (self._trial((one,)) for one in self._ground + others), FIRST_SEEDS)
        gains = {one: self._gain((one,), FIRST_SEEDS) for one in self._ground}
        bar = max(0, _OUTRUN * max(gains.values(), default=0))
        racing = sorted((one for one in gains if gains[one] > bar), key=lambda one: -gains[one])[:_MOST_SURVIVORS]
        self._trials.make(stage, (self._trial((one,)) for one in racing), SEARCH_SEEDS)
        steps = self._put_together([one for one in racing if self._gain((one,)) > LEAST_GAIN])
        routed, fleets = ([(one,)] if one and self._gain((one,), FIRST_SEEDS) > 0 else [] for one in (routing, fleet))
        wanted = [*(ground + one for ground in steps[-1:] for one in routed), *steps[-1:], *steps[:1], *fleets, *routed]
        finalists, left = [], BUDGET - self._trials.spent - len(HELD_OUT_SEEDS)
        for remedy in dict.fromkeys(wanted):
            if (runs := self._trial(remedy).runs_a_seed * len(HELD_OUT_SEEDS)) <= left:
                finalists.append(remedy)
                left -= runs
        return finalists

    def _put_together(self, survivors: list[Proposal]) -> list[Remedy]:
        """Each remedy is the one before with one more change.

        Those that open ground have the first turn, and then strong ones that take no apron. Otherwise wider lanes
        might hide a fault that is cheaper to mend.
        """
        gains, steps = {one: self._gain((one,)) for one in survivors}, list[Remedy]()
        first = [one for one in gains if gains[one] >= max(gains.values()) / 2 and self._apron_m((one,)) <= 0]
        for one in sorted(survivors, key=lambda one: (not one.opens_ground, one not in first, -gains[one])):
            if not steps:
                steps.append((one,))
            elif all(one.topic != other.topic for other in steps[-1]) and self._beats(
                both := (*steps[-1], one), steps[-1]
            ):
                steps.append(both)
        return steps

    def _beats(self, remedy: Remedy, rival: Remedy) -> bool:
        for seeds, margin in ((FIRST_SEEDS, -LEAST_GAIN), (SEARCH_SEEDS, LEAST_GAIN / 2)):
            self._trials.make("Trying changes together", [self._trial(remedy)], seeds)
            if self._gain(remedy, seeds) < self._gain(rival, seeds) + margin:
                return False
        return True

    def _trial(self, remedy: Remedy) -> Trial:
        in_order = sorted(remedy, key=lambda one: [*self._ground, one].index(one))
        return Trial(changes_of(self._scenario, self._evidence.terminal, (one.edit for one in in_order)))

    def _gain(self, remedy: Remedy, seeds: Sequence[int] = SEARCH_SEEDS) -> float:
        """As a share of the makespan, less the price of its apron. What cannot work gains minus infinity."""
        if self._trials.problem(trial := self._trial(remedy), seeds):
            return -float("inf")
        return self._trials.saved_s(trial, seeds).mean / self._baseline_s - PRICE_PER_M * self._apron_m(remedy)

    def _apron_m(self, remedy: Remedy, seed: int = SEARCH_SEEDS[0]) -> float:
        (before_m,), (after_m,) = (
            self._trials.values(one, [seed], "apron_m") for one in (BASELINE, self._trial(remedy))
        )
        return float(after_m - before_m)

    def _words(self, remedy: Remedy) -> tuple[str, ...]:
        changed = self._settings.with_keys(self._trial(remedy).changes).load_scenario()
        return tuple(changes_in_words(self._scenario, changed))

    def _proven(self, remedy: Remedy, baseline_s: float) -> Cure | None:
        saved = self._trials.saved_s(trial := self._trial(remedy), HELD_OUT_SEEDS)
        if not saved.beyond_noise or saved.mean < LEAST_GAIN * baseline_s:
            return None
        fleet = len(self._evidence.terminal.agvs)
        return Cure(
            changes=trial.changes,
            words=self._words(remedy),
            reasons=tuple(one.reason for one in remedy),
            saved_s=saved.mean,
            interval_s=saved.margin or 0.0,
            apron_m=self._apron_m(remedy, HELD_OUT_SEEDS[0]),
            agvs=trial.changes.get("agvs.count", fleet) - fleet,
            settings=self._settings.with_keys(trial.changes),
        )


def _ranked(cures: list[Cure]) -> tuple[Cure, ...]:
    """Best first, without any that only adds changes to a better one."""
    cures = sorted(cures, key=lambda cure: -cure.saved_s)
    return tuple(
        cure
        for rank, cure in enumerate(cures)
        if not any(better.changes.items() <= cure.changes.items() for better in cures[:rank])
    )


def _diagnosis(evidence: Evidence) -> list[str]:
    if not evidence.troubles:
        return []
    kinds = listed(f"{share:.0%} {kind}" for kind, share in evidence.ranked("kind").items() if share >= 0.005)
    places = list(evidence.ranked("place"))[:3]
    return [f"The blocking is {kinds}. It is worst at {listed(places)}."]
