"""What do dual cycling and twin lifts save, and how many AGVs does that take?"""

from functools import partial

from matplotlib.figure import Figure

from sim.report.page import Cell, PageTable
from sim.report.style import FAINT
from sim.study.design import NEITHER, WAYS_OF_WORKING
from sim.study.experiments.answer import LABELS, SIMULATED, Answer, Drawing, cells, mean_cells, mean_headers
from sim.study.experiments.estimates import Estimate, Rows, change_percent
from sim.study.experiments.figures import draw_series, panels, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import counted, listed

_SHIP_TIME = "ship_time_s"
_COLUMNS = (_SHIP_TIME, SIMULATED, "gap_percent", "dual_cycles", "twin_lifts", "agv_empty_km")
_SAVING = "Ship's time saved (%)"


def answer_cycling(outline: Outline, rows: Rows) -> Answer:
    first = rows.rows[0]
    method = (
        f"Fleets of {listed(rows.by('agvs'))} AGVs move {boxes(first['containers'])} under {first['strategy']}. "
        f"Each way of working has its own schedule, which {first['solver']} finds with a budget of "
        f"{outline.iterations:,} evaluations. Without dual cycling, a bay is discharged before it is loaded; an AGV "
        "may still bring a load and take a discharge away. The ship's time ends with the main trolleys' last work."
    )
    caption = f'The saving is against "{NEITHER}", with the same fleet and seed.'
    drawing = Drawing("cycling", "Ways of working against fleet size", caption, partial(_figure, rows))
    return Answer("Dual cycling and twin lifts", method, [drawing], [_table(rows)], cycling_findings(rows))


def cycling_findings(rows: Rows) -> list[str]:
    """A finding for each fleet, the largest first."""
    findings = []
    for fleet, case in reversed(rows.by("agvs").items()):
        ways = [way for way in case.by("value") if way != NEITHER]
        if (plain := case.where(value=NEITHER)) and ways:
            changes = listed(f"{compared(_change(case, way))} with {way}" for way in ways)
            findings.append(
                f"With {counted(fleet, 'AGV')}, the ship's time is {plain.mean(_SHIP_TIME):,.0f} s in {NEITHER}. "
                f"It is {changes}."
            )
    return findings or [f"No other way of working could be run beside {NEITHER}, so there is nothing to compare."]


def _change(case: Rows, way: str) -> Estimate | None:
    return change_percent(case.where(value=NEITHER), case.where(value=way), _SHIP_TIME)


def _saving(case: Rows, way: str) -> Estimate | None:
    change = _change(case, way)
    return -change if change and way != NEITHER else None


def _table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = [
        [fleet, way, *cells(_saving(case, way)), *mean_cells(own, _COLUMNS)]
        for fleet, case in rows.by("agvs").items()
        for way, own in case.by("value").items()
    ]
    return PageTable("cycling", "Case by case", ["AGVs", "Way of working", _SAVING, "±", *mean_headers(_COLUMNS)], body)


def _figure(rows: Rows) -> Figure:
    fleets, ways, order = rows.by("agvs"), rows.by("value"), list(WAYS_OF_WORKING)
    figure, ((time, saving),) = panels([LABELS[_SHIP_TIME]], [""] * 2, "AGVs", 2.6)
    times = {
        way: {fleet: one.estimate(_SHIP_TIME) for fleet, one in own.by("agvs").items()} for way, own in ways.items()
    }
    savings = {way: {fleet: _saving(case, way) for fleet, case in fleets.items()} for way in ways if way != NEITHER}
    draw_series(time, times, order)
    draw_series(saving, savings, order)
    saving.set_ylabel(_SAVING)
    saving.axhline(0, color=FAINT, linewidth=0.8)
    return with_legend(figure)
