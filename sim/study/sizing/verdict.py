"""What a sizing's runs say: the answer, each value's figure, and how sure both are."""

from dataclasses import dataclass, replace

import numpy as np

from layouts.base.errors import InputError
from sim.study.folder import Row
from sim.study.outline import SIZING, Outline
from sim.study.sizing.goal import Goal, parse_goal
from sim.study.sizing.guesses import guess_tables
from sim.trace.replay import Floats


@dataclass(frozen=True, slots=True)
class Tried:
    """The runs so far. A value that the scenario refuses, or of which a run failed, is no candidate."""

    goal: Goal
    names: list[str]  # of the candidates
    table: Floats  # [candidate, seed], with NaN for a run that was not made
    left_out: dict[str, str]  # the reason, by the value

    @property
    def values(self) -> Floats:
        return np.array(self.names, float)


@dataclass(frozen=True, slots=True)
class Candidate:
    """The figure is measured if the value ran on every seed, and else estimated, with a 95% interval."""

    value: float
    runs: int
    figure: float
    low: float
    high: float
    chance_kept: float


@dataclass(frozen=True, slots=True)
class Verdict:
    """The `sizing` of `--json`. A value of None stands for none that keeps the goal."""

    key: str
    goal: str
    runs: int
    runs_of_every_value: int
    left_out: dict[str, str]
    value: float | None = None
    limit: float | None = None
    best_value: float | None = None
    chance_same: float | None = None  # that every value on every seed would give this answer
    chance_kept_again: float | None = None  # by this value, on as many other seeds
    answers_again: tuple[float | None, float | None] | None = None  # between which 90% of such studies would end
    candidates: tuple[Candidate, ...] = ()


def tried_of(outline: Outline, rows: list[Row]) -> Tried:
    sizing, rows = outline.sizing, [row for row in rows if row["experiment"] == SIZING]
    assert sizing
    goal = parse_goal(sizing.goal)
    failed = {row["value"]: f"A run failed. {row['problem']}" for row in rows if row["problem"]}
    reasons = sizing.refused | failed
    names = [name for name in sizing.values if name not in reasons]
    table = np.full((len(names), outline.seeds), np.nan)
    for row in rows:
        if row["value"] not in reasons:
            if row.get(goal.measure) is None:
                raise InputError(f"--goal: this scenario's runs have no {goal.measure}. Choose another measure.")
            table[names.index(row["value"]), row["seed"] - outline.basis["--seed"]] = row[goal.measure]
    return Tried(goal, names, table, {name: reasons[name] for name in sizing.values if name in reasons})


def verdict_of(outline: Outline, rows: list[Row]) -> Verdict:
    assert outline.sizing
    tried, runs = tried_of(outline, rows), sum(row["experiment"] == SIZING for row in rows)
    every = (len(outline.sizing.values) - len(outline.sizing.refused)) * outline.seeds
    goal, made = tried.goal, np.isfinite(tried.table).sum(axis=1)
    verdict = Verdict(outline.sizing.key, str(goal), runs, every, tried.left_out)
    if not made.any():
        return verdict
    numbers = [int(value) if value % 1 == 0 else value for value in tried.values.tolist()]
    values = [*numbers, None]
    tables = guess_tables(tried.table, tried.values)
    figures = goal.figures(tables)
    answers = goal.answers(figures)
    answer = int(np.bincount(answers).argmax())
    spans = np.percentile(figures, (50, 2.5, 97.5), axis=0).round(6)
    columns = numbers, made.tolist(), *spans.tolist(), goal.kept(figures).mean(axis=0).tolist()
    verdict = replace(
        verdict,
        value=values[answer],
        limit=round(float(np.median(goal.limits(figures[answers == answer]))), 6),
        best_value=numbers[(goal.sign * spans[0]).argmin()],
        chance_same=float((answers == answer).mean()),
        candidates=tuple(map(Candidate, *columns)),
    )
    if outline.seeds == 1:
        return verdict
    # The bootstrap: each draw takes its seeds anew from those that there are, the same for all values.
    seeds = np.random.default_rng(0).integers(outline.seeds, size=(len(tables), 1, outline.seeds))
    again = goal.figures(np.take_along_axis(tables, seeds, axis=2))
    first, last = np.percentile(goal.answers(again), (5, 95), method="nearest").tolist()
    kept = None if verdict.value is None else float(goal.kept(again)[:, answer].mean())
    return replace(verdict, chance_kept_again=kept, answers_again=(values[first], values[last]))
