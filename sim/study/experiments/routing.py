"""What does `lookahead` routing gain over `nearest`, under each route strategy?"""

from functools import partial

from matplotlib.figure import Figure

from layouts.routing.strategies import ROUTINGS
from sim.report.page import Cell, PageTable
from sim.report.style import FAINT
from sim.study.experiments.answer import LABELS, PLANNED, SIMULATED, Answer, Drawing, cells, mean_cells, mean_headers
from sim.study.experiments.estimates import Estimate, Rows, change_percent
from sim.study.experiments.figures import draw_series, name_places, panels, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import counted, listed

_COLUMNS = (PLANNED, SIMULATED, "blocking_count")


def answer_routing(outline: Outline, rows: Rows) -> Answer:
    first = rows.rows[0]
    method = (
        f"{counted(first['agvs'], 'AGV')} move {boxes(first['containers'])} under each strategy. The solver does not "
        f"know of the routing, so both routings play the same schedule, which {first['solver']} finds with a budget "
        f"of {outline.iterations:,} evaluations."
    )
    changes = [f"{compared(_change(own))} under {strategy}" for strategy, own in rows.by("strategy").items()]
    finding = f"With lookahead in place of nearest, the makespan is {listed(changes)}."
    caption = "The change is that of lookahead from nearest, on the same seed."
    drawing = Drawing("routing", "Lookahead against nearest", caption, partial(_figure, rows))
    return Answer("Routing", method, [drawing], [_table(rows)], [finding])


def _change(rows: Rows) -> Estimate | None:
    return change_percent(rows.where(value="nearest"), rows.where(value="lookahead"), SIMULATED)


def _table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = [
        [strategy, routing, *mean_cells(own, _COLUMNS), *cells(_change(both) if routing == "lookahead" else None)]
        for strategy, both in rows.by("strategy").items()
        for routing, own in both.by("value").items()
    ]
    header = ["Strategy", "Routing", *mean_headers(_COLUMNS), "Change from nearest (%)", "±"]
    return PageTable("routing", "Strategy by strategy", header, body)


def _figure(rows: Rows) -> Figure:
    strategies = rows.by("strategy")
    figure, ((makespan, change, blockings),) = panels([LABELS[SIMULATED]], [""] * 3, "Strategy", 2.4)
    for axes, column in ((makespan, SIMULATED), (blockings, "blocking_count")):
        series = {
            routing: {place: own.where(value=routing).estimate(column) for place, own in enumerate(strategies.values())}
            for routing in ROUTINGS
        }
        draw_series(axes, series, ROUTINGS, joined=False)
    draw_series(change, {"lookahead": dict(enumerate(map(_change, strategies.values())))}, ROUTINGS, joined=False)
    change.set_ylabel("Change in makespan (%)")
    change.axhline(0, color=FAINT, linewidth=0.8)
    blockings.set_ylabel(LABELS["blocking_count"])
    blockings.set_ylim(bottom=0)
    for axes in (makespan, change, blockings):
        name_places(axes, list(strategies))
    return with_legend(figure)
