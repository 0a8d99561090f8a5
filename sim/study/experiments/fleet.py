"""How many AGVs does the terminal need?"""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from sim.report.page import PageTable
from sim.study.experiments.answer import (
    LABELS,
    NAMES,
    SIMULATED,
    Answer,
    Drawing,
    mean_cells,
    mean_headers,
    telling_measure,
)
from sim.study.experiments.estimates import Estimate, Rows, change_percent
from sim.study.experiments.figures import draw_series, panels, strategy_order, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import counted, listed

# Paired runs can show a gain that is real and yet too small to buy a vehicle for.
WORTHWHILE_PERCENT = 1
_WAITS = ("armg_wait_s", "portal_wait_s", "main_wait_s", "agv_dwell_s")


def answer_fleet(outline: Outline, rows: Rows) -> Answer:
    column = telling_measure(rows)
    method = (
        f"Fleets of {listed(rows.by('agvs'))} AGVs move {listed(rows.by('containers'))} boxes under "
        f"{listed(rows.by('strategy'))}. The schedules come from {rows.rows[0]['solver']}, with a budget of "
        f"{outline.iterations:,} evaluations. The {NAMES[column]} is said to stop improving at the smallest fleet "
        f"that no larger one beats by {WORTHWHILE_PERCENT}% or more."
    )
    drawings = [
        Drawing(
            "fleet-size", f"{NAMES[column].capitalize()} against fleet size", "", partial(_figure, rows, [column], 2.5)
        ),
        Drawing(
            "fleet-waits",
            "Waits and dwell against fleet size",
            "Each is a sum over the machines of its kind. Dwell is the time that AGVs stand at yard handover points.",
            partial(_figure, rows, _WAITS, 1.6),
        ),
    ]
    findings = [
        f"With {boxes(count)} under {strategy}, {fleet_finding(own, column)}"
        for count, of_count in reversed(rows.by("containers").items())
        for strategy, own in of_count.by("strategy").items()
    ]
    return Answer("Fleet size", method, drawings, [_table(rows, column)], findings)


def fleet_finding(rows: Rows, column: str = SIMULATED) -> str:
    """`rows` differ only in fleet size and seed."""
    fleets = rows.by("agvs")
    sizes = list(fleets)

    def change(size: int, to: int) -> Estimate | None:
        return change_percent(fleets[size], fleets[to], column, ["seed"])

    def larger(size: int) -> dict[int, Estimate]:
        return {to: found for to in sizes if to > size and (found := change(size, to))}

    enough = next(size for size in sizes if all(one.mean > -WORTHWHILE_PERCENT for one in larger(size).values()))
    reached = f"{counted(enough, 'AGV')} ({fleets[enough].mean(column):,.0f} s)"
    if enough == sizes[0] and not larger(enough):
        return f"there is no other fleet to compare with {reached}."
    remarks = []
    if smaller := [size for size in sizes if size < enough]:
        remarks.append(f"With {counted(smaller[-1], 'AGV')} it is {compared(change(enough, smaller[-1]))}.")
    if not (beyond := larger(enough)):
        step = change(enough, smaller[-1])
        verb = "is still" if step and step.beyond_noise else "may still be"
        return f"the {NAMES[column]} {verb} falling at the largest fleet tried, {reached}. {remarks[0]}"
    best = min(beyond, key=lambda size: beyond[size].mean)
    remarks.append(f"With {best} AGVs, the best of the larger fleets, it is {compared(beyond[best])}.")
    verdict = "stops improving at" if smaller else "does not improve past the smallest fleet tried,"
    return f"the {NAMES[column]} {verdict} {reached}. {' '.join(remarks)}"


def _table(rows: Rows, column: str) -> PageTable:
    columns = (*dict.fromkeys([column, SIMULATED]), "gap_percent", *_WAITS)
    body = [
        [count, strategy, fleet, *mean_cells(case, columns)]
        for count, of_count in rows.by("containers").items()
        for strategy, own in of_count.by("strategy").items()
        for fleet, case in own.by("agvs").items()
    ]
    return PageTable(
        "fleet-size", "Case by case", ["Boxes", "Strategy", "AGVs", *mean_headers(columns)], body, folded=True
    )


def _figure(rows: Rows, columns: Sequence[str], row_in: float) -> Figure:
    counts = rows.by("containers")
    figure, grid = panels([LABELS[column] for column in columns], [boxes(count) for count in counts], "AGVs", row_in)
    for panel_row, column in zip(grid, columns, strict=True):
        for axes, of_count in zip(panel_row, counts.values(), strict=True):
            series = {
                strategy: {fleet: case.estimate(column) for fleet, case in own.by("agvs").items()}
                for strategy, own in of_count.by("strategy").items()
            }
            draw_series(axes, series, strategy_order())
            if column in _WAITS:
                axes.set_ylim(bottom=0)
    return with_legend(figure)
