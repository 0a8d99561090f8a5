"""What do `lookahead` and the user's own rule gain over `nearest`, under each route strategy?"""

from functools import partial

from matplotlib.figure import Figure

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
    first, rules = rows.rows[0], _rivals(rows)
    method = (
        f"{counted(first['agvs'], 'AGV')} move {boxes(first['containers'])} under each strategy. The solver does not "
        f"know of the routing, so {'both' if len(rules) == 1 else 'all'} routings play the same schedule, which "
        f"{first['solver']} finds with a budget of {outline.iterations:,} evaluations."
    )
    findings = []
    for rule in rules:
        changes = [f"{compared(_change(own, rule))} under {strategy}" for strategy, own in rows.by("strategy").items()]
        findings.append(f"With {rule} in place of nearest, the makespan is {listed(changes)}.")
    caption = f"The change is that of {' or '.join(rules)} from nearest, on the same seed."
    drawing = Drawing(
        "routing", f"{listed(['Lookahead', *rules[1:]])} against nearest", caption, partial(_figure, rows)
    )
    return Answer("Routing", method, [drawing], [_table(rows)], findings)


def _rivals(rows: Rows) -> list[str]:
    return list(dict.fromkeys(["lookahead", *(rule for rule in rows.by("value") if rule != "nearest")]))


def _change(rows: Rows, rule: str) -> Estimate | None:
    return change_percent(rows.where(value="nearest"), rows.where(value=rule), SIMULATED)


def _table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = [
        [
            strategy,
            routing,
            *mean_cells(own, _COLUMNS),
            *cells(None if routing == "nearest" else _change(both, routing)),
        ]
        for strategy, both in rows.by("strategy").items()
        for routing, own in both.by("value").items()
    ]
    header = ["Strategy", "Routing", *mean_headers(_COLUMNS), "Change from nearest (%)", "±"]
    return PageTable("routing", "Strategy by strategy", header, body)


def _figure(rows: Rows) -> Figure:
    strategies, rules = rows.by("strategy"), ["nearest", *_rivals(rows)]
    figure, ((makespan, change, blockings),) = panels([LABELS[SIMULATED]], [""] * 3, "Strategy", 2.4)
    for axes, column in ((makespan, SIMULATED), (blockings, "blocking_count")):
        series = {
            routing: {place: own.where(value=routing).estimate(column) for place, own in enumerate(strategies.values())}
            for routing in rules
        }
        draw_series(axes, series, rules, joined=False)
    changes = {rule: dict(enumerate(_change(own, rule) for own in strategies.values())) for rule in rules[1:]}
    draw_series(change, changes, rules, joined=False)
    change.set_ylabel("Change in makespan (%)")
    change.axhline(0, color=FAINT, linewidth=0.8)
    blockings.set_ylabel(LABELS["blocking_count"])
    blockings.set_ylim(bottom=0)
    for axes in (makespan, change, blockings):
        name_places(axes, list(strategies))
    return with_legend(figure)
