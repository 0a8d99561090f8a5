"""What do racks and lifting AGVs save, and how many AGVs do they stand in for?"""

from functools import partial

from matplotlib.figure import Figure

from sim.report.page import Cell, PageTable
from sim.report.style import FAINT
from sim.study.design import NO_RACKS, WITH_RACKS
from sim.study.experiments.answer import LABELS, PLANNED, SIMULATED, Answer, Drawing, cells, mean_cells, mean_headers
from sim.study.experiments.estimates import Estimate, Rows, change_percent, difference
from sim.study.experiments.figures import draw_series, panels, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import counted, listed

_DWELL, _WAITING = "agv_dwell_s", "agv_waiting_s"
_COLUMNS = (SIMULATED, PLANNED, _DWELL, _WAITING)
_SAVING = "Makespan saved (%)"
_ORDER = (NO_RACKS, WITH_RACKS)


def answer_racks(outline: Outline, rows: Rows) -> Answer:
    first = rows.rows[0]
    method = (
        f"Fleets of {listed(rows.by('agvs'))} AGVs move {boxes(first['containers'])} under {first['strategy']}. "
        "With racks, each handover lane holds a lift, which the AGV takes or sets down by itself, so that it and the "
        f"ARMG need not meet. Each case has its own schedule, which {first['solver']} finds with a budget of "
        f"{outline.iterations:,} evaluations."
    )
    caption = (
        "The saving is against no racks, with the same fleet and seed. Dwell is the time that AGVs stand in the "
        "handover lanes. An AGV whose rack is not ready waits outside them, which the table has as AGV waiting."
    )
    drawing = Drawing("racks", "Racks against none, by fleet size", caption, partial(_figure, rows))
    return Answer("Racks", method, [drawing], [_table(rows)], racks_findings(rows))


def racks_findings(rows: Rows) -> list[str]:
    """The fleets at which racks do best and worst, what traffic and waits make of them, and the AGVs spared."""
    fleets = rows.by("agvs")
    changes = {fleet: change for fleet, case in fleets.items() if (change := _change(case))}
    if not changes:
        return ["No fleet could be run both with racks and without, so there is nothing to compare."]
    best, worst = (pick(changes, key=lambda fleet: changes[fleet].mean) for pick in (min, max))
    size = compared(changes[best], than="without them")
    if worst == best:
        headline = f"With racks and {counted(best, 'AGV')}, the makespan is {size}."
    else:
        headline = (
            f"Racks do best with {counted(best, 'AGV')}, where the makespan is {size}. "
            f"They do worst with {worst}, where it is {compared(changes[worst])}."
        )
    if worst != best and changes[best].mean > 0:
        headline = f"No fleet that was tried is quicker with racks. {headline}"
    plain, racked = (rows.where(value=way) for way in _ORDER)
    dwell, waiting = (
        compared(difference(plain, racked, column), "less", "more", " s") for column in (_DWELL, _WAITING)
    )
    return [
        headline,
        f"Over all the fleets, the makespan with racks is {compared(_change(rows, PLANNED))} in the plan, and "
        f"{compared(_change(rows))} in traffic, where an AGV drives into its lane only once the rack is ready.",
        f"In a run with racks, the AGVs' time in the handover lanes is {dwell}, and their wait for a turn at a block "
        f"or a crane is {waiting}.",
        *_agvs_spared(fleets, sorted(changes)),
    ]


def _agvs_spared(fleets: dict[int, Rows], sizes: list[int]) -> list[str]:
    """Sets the quickest fleet without racks against the smallest that is as quick with them."""
    plain, racked = ({size: fleets[size].where(value=way) for size in sizes} for way in _ORDER)
    quickest = min(sizes, key=lambda size: plain[size].mean(SIMULATED))
    for size in sizes[: sizes.index(quickest)]:
        change = change_percent(plain[quickest], racked[size], SIMULATED, ["seed"])
        if change and change.mean <= 0:
            than = f"that of {quickest} AGVs without them, the quickest fleet that has none"
            return [f"With racks, the makespan of {counted(size, 'AGV')} is already {compared(change, than=than)}."]
    if quickest == sizes[0]:
        return []
    return [f"With racks, no smaller fleet that was tried is as quick as {quickest} AGVs are without them."]


def _change(case: Rows, column: str = SIMULATED) -> Estimate | None:
    return change_percent(case.where(value=NO_RACKS), case.where(value=WITH_RACKS), column)


def _saving(case: Rows) -> Estimate | None:
    return -change if (change := _change(case)) else None


def _table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = [
        [fleet, way, *cells(_saving(case) if way == WITH_RACKS else None), *mean_cells(own, _COLUMNS)]
        for fleet, case in rows.by("agvs").items()
        for way, own in case.by("value").items()
    ]
    return PageTable("racks", "Case by case", ["AGVs", "Handover", _SAVING, "±", *mean_headers(_COLUMNS)], body)


def _figure(rows: Rows) -> Figure:
    figure, ((makespan, saving, dwell),) = panels([LABELS[SIMULATED]], [""] * 3, "AGVs", 2.5)
    for axes, column in ((makespan, SIMULATED), (dwell, _DWELL)):
        series = {
            way: {fleet: case.estimate(column) for fleet, case in own.by("agvs").items()}
            for way, own in rows.by("value").items()
        }
        draw_series(axes, series, _ORDER)
    draw_series(saving, {WITH_RACKS: {fleet: _saving(case) for fleet, case in rows.by("agvs").items()}}, _ORDER)
    saving.set_ylabel(_SAVING)
    saving.axhline(0, color=FAINT, linewidth=0.8)
    dwell.set_ylabel(LABELS[_DWELL])
    dwell.set_ylim(bottom=0)
    return with_legend(figure)
