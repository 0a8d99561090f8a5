"""Which solver finds the shortest schedules on an equal budget, and do they stay shortest in traffic?"""

from collections import Counter
from functools import partial
from itertools import pairwise
from statistics import stdev

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter

from optimiser.solvers.catalogue import SOLVERS
from sim.report.page import Cell, PageTable
from sim.study.experiments.answer import LABELS, PLANNED, SIMULATED, Answer, Drawing, mean_cells, mean_headers
from sim.study.experiments.estimates import Rows, change_percent, estimate_of
from sim.study.experiments.figures import draw_line, draw_series, looks, panels, solver_order, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.folder import Row
from sim.study.outline import Outline
from sim.words import counted, listed

_TIE_S = 1e-3
_CONVERGENCE_POINTS = 64
_POINTS_TO_A_MARK = 10


def answer_solvers(outline: Outline, rows: Rows) -> Answer:
    rows = _contests(rows)
    method = (
        f"The solvers are compared on {listed(rows.by('containers'))} boxes with {listed(rows.by('agvs'))} AGVs, under "
        f"the {rows.rows[0]['strategy']} strategy. Each search has {outline.iterations:,} evaluations, and stops "
        "sooner only at a proven optimum. A contest is one case on one seed. The shortest makespan wins it, and "
        "solvers that tie all win."
    )
    for name in rows.by("solver"):
        if callable(SOLVERS.get(name)):
            method += f" {name} is called once and has no budget, so its line of convergence is level."
    drawings = [
        Drawing(
            "solvers",
            "Solvers against the lower bound",
            "The upper row shows the schedules as planned, and the lower row shows the same schedules in traffic. "
            "No schedule can have a gap below 0.",
            partial(_gap_figure, rows),
        ),
        Drawing(
            "convergence",
            "Convergence",
            "The best schedule so far, as the mean over fleet sizes and seeds. The scale is linear below 1%.",
            partial(_convergence_figure, rows, outline.iterations),
        ),
    ]
    return Answer("Solvers", method, drawings, [_overall_table(rows), _case_table(rows)], solver_findings(rows))


def solver_findings(rows: Rows) -> list[str]:
    solvers, findings = rows.by("solver"), []
    contests = {PLANNED: "plans the shortest schedules", SIMULATED: "finishes soonest in traffic"}
    for column, lead in contests.items() if len(solvers) > 1 else ():
        best, *others = sorted(solvers, key=lambda name: solvers[name].mean(column))
        changes = {name: change_percent(solvers[best], solvers[name], column) for name in others}
        close = [name for name, change in changes.items() if not (change and change.beyond_noise)]
        doubt = f", but is not clearly ahead of {listed(close)}" if close else ""
        verdict = f"{best} {lead}{doubt}. Its mean makespan is"
        if close and close == others:
            verdict = f"No solver clearly {lead}. The best mean makespan is {best}'s, at"
        rest = [f"{compared(change)} with {name}" for name, change in changes.items()]
        findings.append(
            f"{verdict} {solvers[best].mean(column):,.0f} s, and it wins {wins(rows, column)[best]:,} of "
            f"{counted(len(solvers[best]), 'contest')}.{f' The makespan is {listed(rest)}.' if rest else ''}"
        )
    _, *others = sorted(solvers, key=lambda name: solvers[name].mean(PLANNED))
    if steps := [
        f"{behind}'s plans are " + compared(change_percent(solvers[ahead], solvers[behind], PLANNED), than=f"{ahead}'s")
        for ahead, behind in pairwise(others)
    ]:
        findings.append(f"Among the other solvers, {listed(steps)}.")
    gaps = listed(f"{own.mean('gap_percent'):.1f}% for {name}" for name, own in solvers.items())
    times = listed(f"{own.mean('solve_time_ms'):,.0f} ms for {name}" for name, own in solvers.items())
    return [*findings, f"The mean gap to the lower bound is {gaps}. A search takes {times}."]


def wins(rows: Rows, column: str) -> Counter[str]:
    least: dict[tuple[int, ...], float] = {}
    for row in rows:
        least[_contest(row)] = min(row[column], least.get(_contest(row), np.inf))
    return Counter(row["solver"] for row in rows if row[column] <= least[_contest(row)] + _TIE_S)


def _contest(row: Row) -> tuple[int, ...]:
    return row["containers"], row["agvs"], row["seed"]


def _contests(rows: Rows) -> Rows:
    """Leaves out a case and seed on which a solver failed, or the means would be over different cargo."""
    entrants = Counter(map(_contest, rows))
    most = max(entrants.values())
    return Rows([row for row in rows if entrants[_contest(row)] == most])


def _overall_table(rows: Rows) -> PageTable:
    columns = (PLANNED, "gap_percent", SIMULATED, "solve_time_ms")
    planned_wins, traffic_wins = wins(rows, PLANNED), wins(rows, SIMULATED)
    body = [
        [name, *mean_cells(own, columns), round(own.mean("evaluations")), planned_wins[name], traffic_wins[name]]
        for name, own in rows.by("solver").items()
    ]
    header = ["Solver", *mean_headers(columns), "Evaluations", "Wins as planned", "Wins in traffic"]
    return PageTable("solvers", "Over all cases", header, body)


def _case_table(rows: Rows) -> PageTable:
    body: list[list[Cell]] = []
    for count, of_count in rows.by("containers").items():
        for fleet, case in of_count.by("agvs").items():
            won = wins(case, PLANNED)
            for name, own in case.by("solver").items():
                planned_s = own.values(PLANNED)
                spread = [stdev(planned_s) if len(own) > 1 else None, min(planned_s)]
                rest = mean_cells(own, ("gap_percent", SIMULATED, "solve_time_ms"))
                body.append([count, fleet, name, *mean_cells(own, [PLANNED]), *spread, *rest, won[name]])
    header = ["Boxes", "AGVs", "Solver", LABELS[PLANNED], "±", "SD (s)", "Best (s)"]
    header += [*mean_headers(("gap_percent", SIMULATED, "solve_time_ms")), "Wins"]
    caption = "The standard deviation (SD), the best and the wins are of the planned makespan, over the seeds."
    return PageTable("solvers-by-case", "Case by case", header, body, caption, folded=True)


def _gap_figure(rows: Rows) -> Figure:
    counts = rows.by("containers")
    labels = ["Gap as planned (%)", "Gap in traffic (%)"]
    figure, grid = panels(labels, [boxes(count) for count in counts], "AGVs", row_in=2.0, same_scale=True)
    for panel_row, column in zip(grid, (PLANNED, SIMULATED), strict=True):
        for axes, of_count in zip(panel_row, counts.values(), strict=True):
            series = {
                name: {
                    fleet: estimate_of([row["seed"] for row in case], [_gap(row, row[column]) for row in case])
                    for fleet, case in own.by("agvs").items()
                }
                for name, own in of_count.by("solver").items()
            }
            draw_series(axes, series, solver_order())
        panel_row[0].set_ylim(bottom=0)
    return with_legend(figure)


def _gap(row: Row, makespan_s: float) -> float:
    return float(100 * (makespan_s - row["lower_bound_s"]) / makespan_s) if makespan_s else 0.0


def _convergence_figure(rows: Rows, budget: int) -> Figure:
    counts = rows.by("containers")
    figure, grid = panels([LABELS["gap_percent"]], [boxes(count) for count in counts], "Evaluations", 2.5, True)
    first = max(1, *(row["history"][0][0] for row in rows))
    steps = np.geomspace(first, max(first, budget), _CONVERGENCE_POINTS)
    styles = looks(rows.by("solver"), solver_order())
    for axes, of_count in zip(grid[0], counts.values(), strict=True):
        for number, (name, own) in enumerate(of_count.by("solver").items()):
            by_step = np.transpose([gaps_so_far(row, steps) for row in own]).tolist()
            gaps = [estimate_of([row["seed"] for row in own], at_step) for at_step in by_step]
            marked = slice(-1 - number, None, -_POINTS_TO_A_MARK)  # Staggered, so that no bar hides another.
            draw_line(axes, list(zip(steps, gaps, strict=True)), styles[name] | {"markevery": marked}, marked)
        axes.set_xscale("log")
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    for axes in grid[0]:
        axes.yaxis.set_major_locator(FixedLocator([0, 1, 2, 5, 10, 20, 50, 100]))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
            axis.set_minor_locator(NullLocator())
    grid[0, 0].set_ylim(0, min(100, 1.3 * grid[0, 0].get_ylim()[1]))
    return with_legend(figure)


def gaps_so_far(row: Row, evaluations: np.ndarray) -> list[float]:
    """The gap of the best schedule that a run had after each count of evaluations."""
    counts, makespans_s = np.transpose(row["history"])
    latest = np.searchsorted(counts, evaluations + 1e-6).clip(min=1) - 1
    return [_gap(row, makespan_s) for makespan_s in makespans_s[latest].tolist()]
