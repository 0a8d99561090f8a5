"""What does each of the other route strategies gain or cost, against random?"""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from sim.report.page import Cell, PageTable
from sim.report.style import FAINT
from sim.study.experiments.answer import PLANNED, SIMULATED, Answer, Drawing, cells, mean_cells, mean_headers
from sim.study.experiments.estimates import Estimate, Rows, change_percent, difference, paired
from sim.study.experiments.figures import Points, draw_series, panels, strategy_order, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import listed

_GAINS = {
    SIMULATED: "Makespan",
    PLANNED: "Planned makespan",
    "solve_time_ms": "Solver time",
    "evaluations": "Evaluations",
}
_FIGURES = (
    (SIMULATED, "strategies-makespan", "Makespan in traffic, against random", "Makespan gain (%)"),
    ("solve_time_ms", "strategies-solver-time", "Solver time, against random", "Solver time gain (%)"),
    ("blocking_count", "strategies-blockings", "Blockings", "Blockings in a run"),
)


def answer_strategies(outline: Outline, rows: Rows) -> Answer:
    method = (
        f"Each strategy moves the same {listed(rows.by('containers'))} boxes with {listed(rows.by('agvs'))} AGVs. "
        f"Every case is solved by {listed(rows.by('solver'))}, since a strong solver can hide what a strategy does for "
        f"a weaker one. A group's search stops after {outline.stall:,} evaluations without improvement, so the time "
        "that it takes depends on how hard its problem is. Solver time is the sum over the groups. A gain is "
        "(random − other) / random. The findings are means over all cases."
    )
    if capped := sum(row["evaluations"] >= outline.stall_ceiling for row in rows):
        method += f" {capped:,} of the {len(rows):,} searches were cut off at {outline.stall_ceiling:,} evaluations."
    drawings = [
        Drawing(
            name, title, "Above 0 is better than random." * (column in _GAINS), partial(_figure, rows, column, label)
        )
        for column, name, title, label in _FIGURES
    ]
    return Answer(
        "Route strategies", method, drawings, [_overall_table(rows), _case_table(rows)], strategy_findings(rows)
    )


def strategy_findings(rows: Rows) -> list[str]:
    """A finding each on the makespan, the solver time and the blockings."""
    by_solver: dict[str, dict[str, tuple[Rows, Rows]]] = {}
    for solver, strategy, random, other in _rivals(rows):
        by_solver.setdefault(solver, {})[strategy] = random, other
    if not by_solver:
        return ["No other strategy could be run beside random, so there is nothing to compare."]
    return [
        " ".join(f"With {solver} as the solver, {describe(rivals)}." for solver, rivals in by_solver.items())
        for describe in (
            partial(_times, "the makespan", SIMULATED),
            partial(_times, "the search", "solve_time_ms"),
            _blockings,
        )
    ]


def _times(subject: str, column: str, rivals: dict[str, tuple[Rows, Rows]]) -> str:
    changes = [f"{compared(change_percent(*pair, column))} under {strategy}" for strategy, pair in rivals.items()]
    return f"{subject} is {listed(changes)}, compared with random"


def _blockings(rivals: dict[str, tuple[Rows, Rows]]) -> str:
    return ", and ".join(
        f"{strategy} has {other.mean('blocking_count'):,.1f} blockings a run, which is "
        + compared(difference(random, other, "blocking_count"), "fewer", "more", unit="", than="random")
        for strategy, (random, other) in rivals.items()
    )


def gain_percent(random: Rows, other: Rows, column: str) -> Estimate | None:
    """(Random − other) / random."""
    change = change_percent(random, other, column)
    return -change if change else None


def _rivals(rows: Rows) -> Iterator[tuple[str, str, Rows, Rows]]:
    """Each solver and strategy, with random's rows and its own on the cases and seeds that both have."""
    for solver, own in reversed(rows.by("solver").items()):
        for strategy in _strategies(own):
            random, other = paired(own.where(strategy="random"), own.where(strategy=strategy))
            if random and strategy != "random":
                yield solver, strategy, random, other


def _strategies(rows: Rows) -> list[str]:
    """Those that the rows have, in the order in which they are listed."""
    found = rows.by("strategy")
    return [name for name in dict.fromkeys([*strategy_order(), *found]) if name in found]


def _overall_table(rows: Rows) -> PageTable:
    body = [
        [
            solver,
            strategy,
            *(cell for column in _GAINS for cell in cells(gain_percent(random, other, column))),
            *mean_cells(other, ["blocking_count"]),
            *mean_cells(random, ["blocking_count"]),
        ]
        for solver, strategy, random, other in _rivals(rows)
    ]
    header = ["Solver", "Strategy", *(text for name in _GAINS.values() for text in (f"{name} gain (%)", "±"))]
    header += ["Blockings", "±", "Blockings under random", "±"]
    return PageTable(
        "strategies", "Over all cases", header, body, "Unlike solver time, evaluations are the same on any machine."
    )


def _case_table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = []
    for solver, count, of_count in _panels(rows):
        for fleet, case in of_count.by("agvs").items():
            for strategy, own in case.by("strategy").items():
                random = case.where(strategy="random") if strategy != "random" else Rows([])
                body.append([solver, count, fleet, strategy])
                for column in (SIMULATED, "solve_time_ms"):
                    body[-1] += [*mean_cells(own, [column]), *cells(gain_percent(random, own, column))]
                body[-1] += mean_cells(own, ["blocking_count"])
    header = ["Solver", "Boxes", "AGVs", "Strategy"]
    for column in (SIMULATED, "solve_time_ms"):
        header += [*mean_headers([column]), "Gain (%)", "±"]
    return PageTable("strategies-by-case", "Case by case", [*header, "Blockings", "±"], body, folded=True)


def _panels(rows: Rows) -> list[tuple[str, int, Rows]]:
    return [
        (solver, *of_count) for solver, own in rows.by("solver").items() for of_count in own.by("containers").items()
    ]


def _figure(rows: Rows, column: str, label: str) -> Figure:
    parts = _panels(rows)
    figure, (grid,) = panels([label], [f"{solver}, {boxes(count)}" for solver, count, _ in parts], "AGVs", 2.2, True)
    for axes, (_, _, part) in zip(grid, parts, strict=True):
        series: dict[str, Points] = {}
        for strategy in _strategies(part):
            fleets, random = part.where(strategy=strategy).by("agvs"), part.where(strategy="random")
            if column not in _GAINS:
                series[strategy] = {fleet: case.estimate(column) for fleet, case in fleets.items()}
            elif strategy != "random":
                series[strategy] = {fleet: gain_percent(random, case, column) for fleet, case in fleets.items()}
        draw_series(axes, series, strategy_order())
        if column in _GAINS:
            axes.axhline(0, color=FAINT, linewidth=0.8)
    if column not in _GAINS:
        grid[0].set_ylim(bottom=0)
    return with_legend(figure)
