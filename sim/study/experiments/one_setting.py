"""What does one setting do to the ship's time? The speed experiment and the user's sweeps both ask that."""

import math
import re
from functools import partial

from matplotlib.figure import Figure

from sim.report.page import PageTable
from sim.report.style import FAINT, short
from sim.study.experiments.answer import (
    LABELS,
    NAMES,
    PLANNED,
    SIMULATED,
    Answer,
    Drawing,
    cells,
    mean_cells,
    mean_headers,
    ships_measure,
    telling_measure,
)
from sim.study.experiments.estimates import Estimate, Rows, change_percent
from sim.study.experiments.figures import BOUND, Points, draw_series, name_places, panels, with_legend
from sim.study.experiments.wording import boxes, compared
from sim.study.outline import Outline
from sim.words import counted, listed

_OWN_SPEED = "1"
_CAPTION = (
    "The change is measured from {}, on the same seed. Its bars therefore leave out the differences between cargoes."
)


def answer_speed(outline: Outline, rows: Rows) -> Answer:
    factors, first, column = rows.by("value"), rows.rows[0], telling_measure(rows)
    method = (
        f"{counted(first['agvs'], 'AGV')} move {boxes(first['containers'])} under {first['strategy']}, at "
        f"{listed(factors)} times the scenario's speeds. The empty, loaded and curve speeds all change, and "
        f"acceleration does not. Each speed has its own schedule, which {first['solver']} finds with a budget of "
        f"{outline.iterations:,} evaluations."
    )
    own = _OWN_SPEED if _OWN_SPEED in factors else next(iter(factors))
    changes = [
        f"{compared(_change(factors[own], other, column))} at {factor} times the speed"
        for factor, other in factors.items()
        if factor != own
    ]
    speed = "the scenario's speed" if own == _OWN_SPEED else f"{own} times the scenario's speed"
    finding = f"At {speed} the {NAMES[column]} is {factors[own].mean(column):,.0f} s.{_it_is(changes)}"
    drawing = Drawing(
        "agv-speed",
        f"{NAMES[column].capitalize()} against AGV speed",
        _CAPTION.format(speed),
        partial(_figure, rows, "Speed factor", own, column),
    )
    return Answer("AGV speed", method, [drawing], [_table(rows, "agv-speed", "Speed factor", own, column)], [finding])


def answer_sweep(outline: Outline, rows: Rows) -> Answer:
    values, key = rows.by("value"), rows.rows[0]["setting"]
    method = (
        f"{key} takes the values {listed(values)}, and all else is as in the scenario. Each value has its own "
        f"schedule, which {rows.rows[0]['solver']} finds with a budget of {outline.iterations:,} evaluations."
    )
    first, column = next(iter(values)), ships_measure(rows)
    name = "sweep-" + re.sub(r"\W+", "-", key)[:80]
    title = f"{NAMES[column].capitalize()} against {key}"
    drawing = Drawing(name, title, _CAPTION.format(first), partial(_figure, rows, key, first, column))
    table = _table(rows, name, key, first, column)
    return Answer(f"Sweep of {key}", method, [drawing], [table], [sweep_finding(rows, key)])


def sweep_finding(rows: Rows, key: str) -> str:
    values, column = rows.by("value"), ships_measure(rows)
    best = min(values, key=lambda value: values[value].mean(column))
    changes = {value: _change(values[best], other, column) for value, other in values.items() if value != best}
    clear = any(change and change.beyond_noise for change in changes.values())
    lead = (
        f"The {NAMES[column]} is shortest"
        if clear
        else f"No value is clearly better than another. The mean {NAMES[column]} is least"
    )
    rest = [f"{compared(change)} at {value}" for value, change in changes.items()]
    return f"{lead} at {key} = {best} ({values[best].mean(column):,.0f} s).{_it_is(rest)}"


def _it_is(changes: list[str]) -> str:
    return f" It is {listed(changes)}." if changes else ""


def _change(reference: Rows, other: Rows, column: str) -> Estimate | None:
    return change_percent(reference, other, column, ["seed"])


def _table(rows: Rows, name: str, heading: str, reference: str, column: str) -> PageTable:
    values, columns = rows.by("value"), (*[SIMULATED] * (column != SIMULATED), PLANNED, "gap_percent", "blocking_count")
    body = [
        [value, *mean_cells(own, [column]), *cells(_change(values[reference], own, column)), *mean_cells(own, columns)]
        for value, own in values.items()
    ]
    header = [heading, LABELS[column], "±", f"Change from {reference} (%)", "±", *mean_headers(columns)]
    return PageTable(name, "Value by value", header, body)


def _figure(rows: Rows, x_label: str, reference: str, column: str) -> Figure:
    values = rows.by("value")
    numbers = [_number(value) for value in values]
    numeric = all(map(math.isfinite, numbers)) and len(set(numbers)) == len(numbers)
    places = dict(zip(numbers if numeric else range(len(values)), values.values(), strict=True))
    figure, ((time, change, blockings),) = panels(
        [f"{NAMES[column].capitalize()} (s)"], [""] * 3, short(x_label), 2.2 if numeric else 2.8
    )
    change.set_ylabel(f"Change in {NAMES[column]} (%)")
    change.axhline(0, color=FAINT, linewidth=0.8)
    blockings.set_ylabel(LABELS["blocking_count"])

    def means(measure: str) -> Points:
        return {x: own.estimate(measure) for x, own in places.items()}

    # The plan and its bound are of the makespan.
    of_plan = {"planned": means(PLANNED), BOUND: means("lower_bound_s")} if telling_measure(rows) == SIMULATED else {}
    for axes, series in (
        (time, {"in traffic": means(column)} | of_plan),
        (change, {"in traffic": {x: _change(values[reference], own, column) for x, own in places.items()}}),
        (blockings, {"in traffic": means("blocking_count")}),
    ):
        draw_series(axes, series, ("in traffic", "planned"), joined=numeric)
        if not numeric:
            name_places(axes, list(values))
    blockings.set_ylim(bottom=0)
    return with_legend(figure)


def _number(value: str) -> float:
    try:
        return float(value)
    except ValueError:
        return math.nan
