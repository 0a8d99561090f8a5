"""The report of one run, or of several side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from pathlib import Path

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from layouts.scenario.reading import KEY_OF_FLAG
from sim.analysis.heat import blocked_heat, heat_difference
from sim.analysis.measures import side_by_side
from sim.analysis.time_span import TimeSpan, heat_span
from sim.file_names import files_of, without_folders
from sim.report.bars import comparison_figure
from sim.report.focus import choose_focus
from sim.report.maps import heat_figure
from sim.report.page import Chart, PageSection, PageTable, Text, write_page
from sim.report.run_sections import RunSections
from sim.report.style import figure_style
from sim.trace.run import Run
from sim.words import counted, scenario_changes, told_apart


def write_report(
    runs: Run | Sequence[Run],
    path: FilePath,
    *,
    title: str | None = None,
    labels: Sequence[str] = (),
    box: str | None = None,
    cranes: Sequence[str] = (),
    from_s: float | None = None,
    to_s: float | None = None,
    heat_from_s: float | None = None,
    heat_to_s: float | None = None,
    progress: Callable[[float], object] | None = None,
) -> None:
    """Writes one HTML page that works offline.

    `labels` name the runs. `box` is the box of the first space-time diagram; `cranes`, `from_s` and `to_s` set the
    second. `heat_from_s` and `heat_to_s` are the span of the heat maps. `progress` is told the share done.
    """
    runs = [runs] if isinstance(runs, Run) else list(runs)
    _check(runs, path, labels)
    own_label, labels = "".join(f"{label}: " for label in labels), labels or run_labels(runs)
    focuses = [choose_focus(run, box, cranes, from_s, to_s) for run in runs]
    span = heat_span(heat_from_s, heat_to_s, max(run.makespan_s for run in runs))
    parts = [
        RunSections(run, focus, span, *((label, f"run{number}-") if len(runs) > 1 else ("", "")))
        for number, (run, focus, label) in enumerate(zip(runs, focuses, labels, strict=True), 1)
    ]
    peaks = [max(heat.peak for heat in heats) for heats in zip(*(part.heats for part in parts), strict=True)]
    with figure_style():
        sections = [_comparison(labels, parts, span)] if len(runs) > 1 else []
        for done, part in enumerate(parts):
            for step, section in enumerate(part.sections(peaks), 1):
                sections.append(section)
                if progress:
                    progress((done + step / RunSections.COUNT) / len(parts))
    names = list(dict.fromkeys(run.terminal.name for run in runs))
    several = f"{counted(len(runs), 'run')}: {'; '.join(labels)}"
    subtitle = own_label + parts[0].description if len(runs) == 1 else several
    write_page(path, title or f"Ship call: {', '.join(names)}", subtitle, sections, files_of(runs))


def run_labels(runs: Sequence[Run]) -> list[str]:
    """Names that tell runs apart, made of the settings in which they differ."""
    facts = [
        {"scenario": run.terminal.name, "strategy": run.strategy, "agvs": counted(len(run.terminal.agvs), "AGV")}
        | {"containers": counted(len(run.containers), "box", "boxes"), "routing": run.routing}
        | {"dispatch": run.dispatch}
        for run in runs
    ]
    for name in [field.name for field in fields(runs[0].settings) if field.name not in facts[0]]:
        for run, fact in zip(runs, facts, strict=True):
            fact[name] = _setting_words(name, getattr(run.settings, name))
    flagged = [key for flag, key in KEY_OF_FLAG.items() if len({getattr(run.settings, flag) for run in runs}) > 1]
    for fact, changes in zip(facts, scenario_changes(runs, flagged), strict=True):
        fact["set"] = changes
    differing = [name for name in facts[0] if len({fact[name] for fact in facts}) > 1]
    labels = [", ".join(filter(None, (fact[name] for name in differing))) or "baseline" for fact in facts]
    return told_apart(map(without_folders(files_of(runs)), labels))


def _setting_words(name: str, value: object) -> str:
    name = name.replace("_", " ")
    if isinstance(value, tuple):
        value = " ".join(value) or None
    return name if value is True else "" if value is None or value is False else f"{name} {value}"


def _check(runs: list[Run], path: FilePath, labels: Sequence[str]) -> None:
    if not runs:
        raise InputError("A report needs a run. Save one with `quaysim run SCENARIO -o NAME.qsrun`.")
    if labels and len(labels) != len(runs):
        given = f"{counted(len(labels), 'label')} for {counted(len(runs), 'run')}"
        raise InputError(f"--label gives {given}. Give one for each, or none.")
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page. End its name with .html.")


def _comparison(labels: Sequence[str], parts: list[RunSections], span: TimeSpan) -> PageSection:
    measures = [part.measures for part in parts]
    rows: list[tuple[str | float, ...]] = [
        (alike[0].label, alike[0].unit, *(row.value for row in alike)) for alike in side_by_side(measures)
    ]
    best = min(range(len(parts)), key=lambda index: (parts[index].run.stall is not None, measures[index].makespan_s))
    return PageSection(
        "Side by side",
        [
            Text(f"The shortest makespan is {measures[best].makespan_s:,.1f} s ({labels[best]})."),
            *(
                Text(f"{label}: {' '.join(part.verdict.sentences[:2])}")
                for label, part in zip(labels, parts, strict=True)
            ),
            Chart.of(comparison_figure(labels, measures), "comparison", "The main measures", "Less is better in each."),
            PageTable("measures", "All measures", ("Measure", "Unit", *labels), rows, RunSections.MEASURES_CAPTION),
            *_differences(labels, [part.run for part in parts], span),
        ],
    )


def _differences(labels: Sequence[str], runs: list[Run], span: TimeSpan) -> Iterator[Chart]:
    """Of each run on a quay like the first's."""
    first, *_ = runs
    alike = [one for one in range(1, len(runs)) if runs[one].terminal.quay_length_m == first.terminal.quay_length_m]
    heats = {one: heat_difference(blocked_heat, runs[one], first, span) for one in alike}
    peak = max((heat.peak for heat in heats.values()), default=0)
    for one, heat in heats.items() if peak else ():
        caption = f"Orange is where AGVs stood blocked for longer than in {labels[0]}, and blue for less long."
        if runs[one].terminal.lanes != first.terminal.lanes:
            caption += " The lanes differ, so that run's AGVs are moved onto the matching lanes of this one."
        figure = heat_figure(runs[one], heat, peak, is_difference=True)
        title = f"Change in blocked time, {span.words}: {labels[one]}"
        yield Chart.of(figure, f"run{one + 1}-heat-difference", title, f"{caption} The scale is a square root.")
