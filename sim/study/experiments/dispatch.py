"""Which way to dispatch copes best with handling times that vary and machines that break down?"""

from functools import partial

from matplotlib.figure import Figure

from agents.dispatch.catalogue import PLAN
from sim.report.page import Cell, PageTable
from sim.report.style import FAINT
from sim.study.breakdowns import LATEST_START, LEAST_LENGTH, MOST_LENGTH, VARIABILITY
from sim.study.experiments.answer import LABELS, SIMULATED, Answer, Drawing, cells, mean_cells, mean_headers
from sim.study.experiments.estimates import Estimate, Rows, change_percent
from sim.study.experiments.figures import draw_line, looks, name_places, panels
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import counted, listed

_EMPTY = "agv_empty_km"
_COLUMNS = ("main_wait_s", _EMPTY, "blocking_count")
_CHANGE = "Change from plan (%)"


def answer_dispatch(outline: Outline, rows: Rows) -> Answer:
    first, given = rows.rows[0], outline.basis.get("--breakdown")
    breakdowns = (
        f"The breakdowns are {listed(given)}."
        if given
        else f"On each seed one AGV, one ARMG and one quay crane break down, each for {LEAST_LENGTH:.0%} to "
        f"{MOST_LENGTH:.0%} of the time that a main trolley's even share of the work takes, and beginning in the first "
        f"{LATEST_START:.0%} of that time."
    )
    method = (
        f"{counted(first['agvs'], 'AGV')} move {boxes(first['containers'])} under {first['strategy']}, with a "
        f"variability of {outline.basis.get('--variability') or VARIABILITY:g}. {breakdowns} On one seed, every policy "
        f"meets the same handling times and breakdowns, and starts from the same schedule, which {first['solver']} "
        f"finds with a budget of {outline.iterations:,} evaluations. {PLAN} keeps to that schedule."
    )
    caption = f"The change is measured from {PLAN} on the same seed, so its bars leave out the luck of the seed."
    drawing = Drawing("dispatch", "The policies under variability and breakdowns", caption, partial(_figure, rows))
    return Answer("Dispatch", method, [drawing], [_table(rows)], dispatch_findings(rows))


def dispatch_findings(rows: Rows) -> list[str]:
    policies = rows.by("value")
    best = min(policies, key=lambda name: policies[name].mean(SIMULATED))
    others = [name for name in policies if name != best]
    findings = [f"The mean makespan is least with {best}, at {policies[best].mean(SIMULATED):,.0f} s."]
    if others:
        findings[0] += f" It is {listed(f'{compared(_change(rows, name, best))} with {name}' for name in others)}."
    if PLAN in others and len(others) > 1:
        changes = [f"{compared(_change(rows, name))} with {name}" for name in policies if name != PLAN]
        findings.append(f"Against keeping to the plan, the makespan is {listed(changes)}.")
    return findings


def _change(rows: Rows, name: str, reference: str = PLAN) -> Estimate | None:
    if name == reference:
        return None
    return change_percent(rows.where(value=reference), rows.where(value=name), SIMULATED)


def _table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = [
        [name, *mean_cells(own, [SIMULATED]), *cells(_change(rows, name)), *mean_cells(own, _COLUMNS)]
        for name, own in rows.by("value").items()
    ]
    header = ["Dispatch", *mean_headers([SIMULATED]), _CHANGE, "±", *mean_headers(_COLUMNS)]
    return PageTable("dispatch", "Policy by policy", header, body)


def _figure(rows: Rows) -> Figure:
    policies = rows.by("value")
    figure, ((makespan, change, empty),) = panels([LABELS[SIMULATED]], [""] * 3, "", 2.5)
    styles = looks(policies, ())
    for place, (name, own) in enumerate(policies.items()):
        style = styles[name] | {"linestyle": "", "markersize": 5}
        for axes, point in (
            (makespan, own.estimate(SIMULATED)),
            (change, _change(rows, name)),
            (empty, own.estimate(_EMPTY)),
        ):
            if point:
                draw_line(axes, [(place, point)], style, slice(None))
    change.set_ylabel(_CHANGE)
    change.axhline(0, color=FAINT, linewidth=0.8)
    empty.set_ylabel(LABELS[_EMPTY])
    for axes in (makespan, change, empty):
        name_places(axes, list(policies))
        for label in axes.get_yticklabels():
            label.set_verticalalignment("center")
    return figure
