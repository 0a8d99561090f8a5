"""A run as a notebook shows it: the verdict, each crane's bay against time, and the measures."""

from layouts.base.notebook_html import card, paragraph, picture, table
from sim.analysis.bay_moves import bay_moves
from sim.analysis.causes import late_chain
from sim.analysis.crane_paths import crane_paths
from sim.analysis.measures import measure
from sim.analysis.verdict import verdict
from sim.file_names import files_of, without_folders
from sim.report.crane_chart import crane_figure
from sim.report.page import Chart
from sim.report.style import figure_style
from sim.trace.run import Run


def run_html(run: Run) -> str:
    with figure_style():
        figure = crane_figure(run, crane_paths(run), bay_moves(run))
        chart = Chart.of(figure, "crane-bays", "Each crane's bay against time")
    measures = table((row.label, f"{row.text} {row.unit}") for row in measure(run).rows())
    return card(
        f"Run of {run.label}",
        paragraph(" ".join(verdict(run, late_chain(run)).sentences)),
        picture(chart.svg, chart.title),
        f"<details><summary>Measures</summary>{measures}</details>",
        *map(paragraph, map(without_folders(files_of([run])), run.notices)),
    )
