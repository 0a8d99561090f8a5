"""A sizing's part of the page."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sim.report.page import Cell, PageTable
from sim.report.style import FAINT, SERIES, short
from sim.study.experiments.answer import Answer, Drawing
from sim.study.experiments.figures import panels, with_legend
from sim.study.folder import Row
from sim.study.outline import Outline, Sizing
from sim.study.sizing.goal import Goal, parse_goal
from sim.study.sizing.search import SURE_ENOUGH
from sim.study.sizing.verdict import Candidate, Verdict, verdict_of
from sim.study.spread import RUNS_TO_BOUND_A_P90, rough_p90_words
from sim.words import counted, listed

_MOST_REASONS = 3
_MACHINES = {"agvs.count": "AGV", "quay_cranes.count": "quay crane", "blocks.count": "block"}
_CAPTION = (
    "A filled mark is measured on every seed. A hollow one ran on some, and its figure is estimated. The band "
    "holds 95% of what running every seed might give, and a goal that rests on the best figure is estimated with it. "
    "The scale leaves out figures far from the goal."
)


def answer_sizing(outline: Outline, rows: list[Row]) -> Answer:
    sizing, verdict = outline.sizing, verdict_of(outline, rows)
    assert sizing
    goal, title = parse_goal(sizing.goal), f"Sizing of {sizing.key}"
    method = (
        f"{sizing.key} may take {len(sizing.values):,} values, from {sizing.values[0]} to {sizing.values[-1]}, and the "
        f"goal is {goal} over {counted(outline.seeds, 'seed')}. The search makes the runs that say most about the "
        f"answer, until it is {SURE_ENOUGH:.0%} sure what running every value on every seed would give. Each run has "
        f"its own schedule, found with a budget of {outline.iterations:,} evaluations."
    )
    if not verdict.candidates:
        return Answer(title, method, [], [], ["No value has a sound run to judge it by.", *_left_out(verdict)])
    findings = [
        "So far: " * (not sizing.is_over) + _headline(verdict, sizing, goal),
        _neighbours(verdict, goal),
        *_sureness(verdict, outline.seeds, goal),
        *_cautions(verdict, sizing, goal),
        *_left_out(verdict),
    ]
    name = goal.figure_name[0].upper() + goal.figure_name[1:]
    label = f"{name} ({goal.unit})" if goal.unit else name
    draw = partial(_figure, verdict, label, outline.seeds)
    drawing = Drawing("sizing", f"{name} against {sizing.key}", _CAPTION, draw)
    return Answer(title, method, [drawing], [_table(verdict, label, outline.seeds)], findings, lead=4)


def _headline(verdict: Verdict, sizing: Sizing, goal: Goal) -> str:
    if verdict.value is None:
        first, last = verdict.candidates[0].value, verdict.candidates[-1].value
        return f"No value of {sizing.key} from {first} to {last} keeps {goal}."
    rises = float(sizing.values[0]) < float(sizing.values[-1])
    if rises and (machine := _MACHINES.get(sizing.key)):
        return f"It takes {counted(int(verdict.value), machine)} to keep {goal}."
    return f"The {'smallest' if rises else 'largest'} {sizing.key} that keeps {goal} is {verdict.value}."


def _neighbours(verdict: Verdict, goal: Goal) -> str:
    """The figures of the answer, of the value before it, and of the best."""
    words = {one.value: f"{_figure_words(one, goal)} with {one.value}" for one in verdict.candidates}
    best, values = words[verdict.best_value or 0], list(words)
    if verdict.value is None:
        return f"The nearest to it is {best}. Ease the goal, or try another range or key."
    place = values.index(verdict.value)
    near = listed(words[value] for value in reversed(values[max(0, place - 1) : place + 1]))
    return f"The {goal.figure_name} is {near}." + f" The best is {best}." * (verdict.best_value != verdict.value)


def _figure_words(one: Candidate, goal: Goal) -> str:
    return "about " * (one.low < one.high) + goal.shown(one.figure)


def _sureness(verdict: Verdict, seeds: int, goal: Goal) -> Iterator[str]:
    if verdict.runs < verdict.runs_of_every_value:
        yield (
            f"That took {verdict.runs:,} of the {verdict.runs_of_every_value:,} runs that trying every value would. "
            f"The search puts the chance that those would give the same answer at {_chance(verdict.chance_same or 0)}."
        )
    else:
        yield f"That took all {verdict.runs:,} runs, of every value on every seed."
    if verdict.answers_again is None:
        yield "One seed cannot say whether others would give the same answer."
        return
    first, last = verdict.answers_again
    if first == last:
        answer = "that no value keeps the goal" if first is None else f"{first}"
    else:
        answer = f"{first}, a later value or none" if last is None else f"{first} to {last}"
    words = f"On {seeds} other seeds, nine studies in ten would answer {answer}"
    if verdict.chance_kept_again is not None:
        words += f", and the chance that {verdict.value} would keep the goal is {_chance(verdict.chance_kept_again)}"
    yield f"{words}." + " More --seeds narrow that." * (first != last)
    if goal.percentile == 90 and seeds < RUNS_TO_BOUND_A_P90:
        yield rough_p90_words(seeds)


def _chance(share: float) -> str:
    """The guesses rest on a model, which is not to be trusted in its tails."""
    return "over 95%" if share > 0.95 else f"about {share:.0%}"


def _cautions(verdict: Verdict, sizing: Sizing, goal: Goal) -> Iterator[str]:
    values = [one.value for one in verdict.candidates]
    if verdict.value is None:
        return
    if verdict.value == float(sizing.values[0]):
        yield "The answer is the first value of the range, so one before it may keep the goal too."
    if goal.limit is None and verdict.best_value == float(sizing.values[-1]):
        yield "The best figure is at the end of the range. A better one beyond it would make the goal harder."
    later = verdict.candidates[values.index(verdict.value) :]
    if missing := [one.value for one in later if one.chance_kept < 1 - SURE_ENOUGH]:
        yield f"Not every value past the answer keeps the goal: it is missed at {listed(missing)}."


def _left_out(verdict: Verdict) -> Iterator[str]:
    """Reasons that differ only in their numbers share a sentence."""
    by_reason = defaultdict(list)
    for value, reason in verdict.left_out.items():
        by_reason[re.sub(r"[\d.,]+", "", reason)].append(value)
    for values in list(by_reason.values())[:_MOST_REASONS]:
        which = f"{listed(values)} are left out. For {values[0]}" if values[1:] else f"{values[0]} is left out"
        yield f"{which}: {verdict.left_out[values[0]]}"


def _table(verdict: Verdict, label: str, seeds: int) -> PageTable:
    body: list[list[Cell]] = [
        [
            str(one.value),
            one.runs,
            one.figure,
            *((None, None) if one.runs == seeds else (one.low, one.high)),
            100 * one.chance_kept,
        ]
        for one in verdict.candidates
    ]
    header = [verdict.key, "Runs", label, "If estimated, from", "to", "Chance that it keeps the goal (%)"]
    return PageTable("sizing", "Value by value", header, body, folded=True)


def _figure(verdict: Verdict, label: str, seeds: int) -> Figure:
    figure, ((curve,), (effort,)) = panels([label, "Runs"], [""], short(verdict.key), 1.9)
    curve.get_gridspec().set_height_ratios([3, 1])
    values, runs, figures, lows, highs = np.array([astuple(one)[:5] for one in verdict.candidates]).T
    blue, orange = SERIES[:2]
    curve.fill_between(values, lows, highs, color=blue, alpha=0.15, linewidth=0)
    curve.plot(values, figures, color=blue, linewidth=1)
    for name, face, own in (("measured", blue, runs == seeds), ("estimated", "white", (runs > 0) & (runs < seeds))):
        if own.any():
            curve.plot(values[own], figures[own], "o", color=blue, markerfacecolor=face, markersize=5, label=name)
    curve.axhline(verdict.limit, color=FAINT, linewidth=1, linestyle="--", label="goal")
    if (is_answer := values == verdict.value).any():
        ring = {"color": orange, "markerfacecolor": "none", "markersize": 12, "markeredgewidth": 1.6}
        curve.plot(values[is_answer], figures[is_answer], "o", label=f"answer: {verdict.value}", **ring)
    # One AGV can take five times as long as the best fleet, which would flatten all that matters.
    limit = verdict.limit or 0
    offsets = np.abs(figures - limit)
    near = offsets <= max(0.25 * abs(limit), np.median(offsets), np.sort(offsets)[:4].max())
    bottom, top = min(limit, lows[near].min()), max(limit, highs[near].max())
    margin = 0.08 * (top - bottom) or 1
    curve.set_ylim(bottom - margin, top + margin)
    width = 0.7 * np.abs(np.diff(values)).min(initial=np.ptp(values) or 1)
    effort.bar(values, runs, width, color=[orange if one else blue for one in is_answer])
    effort.xaxis.set_major_locator(MaxNLocator(20, steps=(1, 2, 5, 10), integer=not (values % 1).any()))
    effort.set_yticks([0, seeds])
    return with_legend(figure)
