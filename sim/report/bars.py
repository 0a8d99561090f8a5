"""Bar charts: runs side by side, and where the time on the critical chain went."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from agents.records import State
from sim.analysis.causes import DIGGING, LateChain
from sim.analysis.measures import Measures, cost_label, side_by_side
from sim.report.style import DIGGING_COLOUR, FAINT, SERIES, STATE_COLOURS, new_figure, short
from sim.words import duration

COMPARED = (
    "Makespan, simulated",
    cost_label(is_disturbed=False),
    cost_label(is_disturbed=True),
    "Blocked time",
    "Blockings",
    "Main trolley wait",
    "AGV dwell at the yard",
)


def comparison_figure(labels: Sequence[str], measures: Sequence[Measures]) -> Figure:
    figure = new_figure(0.9 + 0.56 * len(labels))
    lines = {rows[0].label: rows for rows in side_by_side(measures)}
    colours = [SERIES[index % len(SERIES)] for index in range(len(labels))]
    for axes, label in zip(figure.subplots(2, 3, sharey=True).flat, filter(lines.get, COMPARED), strict=True):
        rows = lines[label]
        bars = axes.barh(range(len(rows)), [row.value for row in rows], 0.68, color=colours)
        axes.bar_label(bars, [row.text for row in rows], padding=3, fontsize=8)
        axes.set_yticks(range(len(rows)), [short(name, 40) for name in labels])
        axes.set_title(f"{label} ({rows[0].unit})" if rows[0].unit else label)
        least, most = min(0, *(row.value for row in rows)), max(1, *(row.value for row in rows))
        room = (most - least) * 0.3
        axes.set(xticks=[], xlim=(least - room if least < -0.05 else 0, most + room), ylim=(len(rows) - 0.4, -0.6))
        axes.spines.bottom.set_visible(False)
        axes.tick_params(length=0)
    return figure


def chain_figure(chain: LateChain) -> Figure:
    names, spans_s = list(chain.summary_s), list(chain.summary_s.values())
    figure = new_figure(0.3 + 0.27 * len(names))
    axes = figure.add_subplot()
    own = {"blocked": STATE_COLOURS[State.BLOCKED], "broken down": STATE_COLOURS[State.BROKEN], DIGGING: DIGGING_COLOUR}
    bars = axes.barh(range(len(names)), spans_s, 0.68, color=[own.get(name, "#7f93a8") for name in names])
    axes.bar_label(bars, [f"{duration(span)}, {span / sum(spans_s):.0%}" for span in spans_s], padding=4, color=FAINT)
    axes.set_yticks(range(len(names)), names)
    axes.set(xticks=[], xlim=(0, max(spans_s, default=1) * 1.16), ylim=(len(names) - 0.4, -0.6))
    axes.spines.bottom.set_visible(False)
    axes.tick_params(length=0)
    return figure
