"""The study's page, and its figures as files."""

from dataclasses import replace

from layouts.base.files import written_whole
from sim.file_names import FILE_KEYS, without_folders
from sim.report.page import Chart, Command, Lead, PageSection, PageTable, Piece, Text, write_page
from sim.report.style import figure_style
from sim.study.experiments.answer import LABELS, PLANNED, SIMULATED, Answer, Drawing
from sim.study.experiments.cycling import answer_cycling
from sim.study.experiments.dispatch import answer_dispatch
from sim.study.experiments.estimates import Rows
from sim.study.experiments.fleet import answer_fleet
from sim.study.experiments.one_setting import answer_speed, answer_sweep
from sim.study.experiments.racks import answer_racks
from sim.study.experiments.routing import answer_routing
from sim.study.experiments.solvers import answer_solvers
from sim.study.experiments.strategies import answer_strategies
from sim.study.folder import Row, StudyFolder
from sim.study.outline import SIZING, Outline
from sim.study.sizing.answer import answer_sizing
from sim.words import counted, listed, told_apart

_ANSWERS = {
    "solvers": answer_solvers,
    "fleet": answer_fleet,
    "speed": answer_speed,
    "strategies": answer_strategies,
    "routing": answer_routing,
    "cycling": answer_cycling,
    "racks": answer_racks,
    "dispatch": answer_dispatch,
    "sweep": answer_sweep,
}
_PNG_DPI = 300
_MOST_ROWS_SHOWN = 5000


def answers_of(outline: Outline, rows: list[Row]) -> list[Answer]:
    """An answer for the sizing, and for each experiment and sweep, from its sound runs."""
    sized = [answer_sizing(outline, rows)] if any(row["experiment"] == SIZING for row in rows) else []
    rows = [row for row in rows if row["experiment"] != SIZING]
    swept = list(dict.fromkeys(row["value"] for row in rows if row["setting"] in FILE_KEYS))
    names = dict(zip(swept, told_apart(map(without_folders(outline.files), swept)), strict=True))
    rows = [row | {"value": names[row["value"]]} if row["setting"] in FILE_KEYS else row for row in rows]
    sound = Rows([row | {"solve_time_ms": 1000 * row["solve_time_s"]} for row in rows if not row["problem"]])
    return sized + [
        _ANSWERS[experiment](outline, of_setting)
        for experiment, own in sound.by("experiment").items()
        for of_setting in own.by("setting").values()
    ]


def how_to_read(outline: Outline) -> str:
    cargo = "draws the cargo and starts the search" if outline.cargo_varies else "starts the search, on the one cargo"
    return (
        f"Every case runs on the same {counted(outline.seeds, 'seed')}. A seed {cargo}. Every schedule is replayed in "
        "traffic and audited, and a makespan is the one in traffic unless it is called planned. Bars and ± give the "
        "95% interval over the seeds. A difference is taken between runs on the same seed, so it can be clear even "
        'where bars overlap. It is called "within the noise" if its interval includes 0. The gap is (makespan − lower '
        "bound) / makespan, and refers to the plan unless stated otherwise. Solver time leaves out compiling."
    )


def write_study_page(folder: StudyFolder, outline: Outline, rows: list[Row], draws: bool = True) -> list[Answer]:
    """`rows` may be those of a study that is not finished."""
    compared = _on_whole_seeds(outline, rows)
    answers = answers_of(outline, compared)
    with figure_style():
        shown = answers if draws else [replace(answer, drawings=[]) for answer in answers]
        experiments = [section for answer in shown for section in _sections(folder, answer)]
    overview = _overview(outline, answers, rows, _unfinished(outline, rows, compared, draws))
    subtitle = f"{counted(outline.runs, 'run')} on {counted(outline.seeds, 'seed')}"
    sections = [overview, *experiments, *([_every_run(outline, rows)] if rows else [])]
    write_page(folder.page, f"Study of {outline.scenario}", subtitle, sections, outline.files)
    return answers


def _on_whole_seeds(outline: Outline, rows: list[Row]) -> list[Row]:
    """Seeds differ by more than cases do, so a seed counts in an experiment only once all cases have run on it."""
    ended = {row["key"] for row in rows}
    lacking = {(one.experiment, one.setting, one.seed) for one in outline.entries if one.key not in ended}
    lacking = {one for one in lacking if one[0] != SIZING}  # It allows for the runs that it lacks.
    return [row for row in rows if (row["experiment"], row["setting"], row["seed"]) not in lacking]


def _unfinished(outline: Outline, rows: list[Row], compared: list[Row], draws: bool) -> list[Piece]:
    if (done := len({row["key"] for row in rows})) == outline.expected_runs:
        return []
    seeds = [
        f"{len(own.by('seed'))} in the {name} experiment"
        for name, own in Rows(compared).by("experiment").items()
        if name != SIZING
    ]
    total = "about " * (outline.expected_runs > outline.runs) + counted(outline.expected_runs, "run")
    words = f"This study is not finished: {done:,} of its {total} are done. "
    if seeds:
        words += f"Findings count only the seeds on which every case has run: {listed(seeds)}. "
    elif not compared:
        words += "No experiment has run all of its cases on one seed, so there are no findings yet. "
    words += "If it has stopped, give its command again, with this folder, to resume."
    return [Text(words + " Figures are drawn when it ends, or at Ctrl-C." * (not draws), warning=True)]


def _overview(outline: Outline, answers: list[Answer], rows: list[Row], warnings: list[Piece]) -> PageSection:
    pieces = list(warnings)
    if failed := [[row["experiment"], row["problem"], row["command"]] for row in rows if row["problem"]]:
        pieces.append(Text(f"{len(failed):,} of the runs failed, and are left out of every mean.", warning=True))
        pieces.append(
            PageTable("failed-runs", "Failed runs", ("Experiment", "Problem", "Command"), failed, most_shown=20)
        )
    if outline.caution:
        pieces.append(Text(outline.caution, warning=True))
    for answer in answers:
        pieces.append(
            Lead(answer.findings[: answer.lead]) if answer.lead else Text(f"{answer.title}: {answer.findings[0]}")
        )
    pieces += [Command(f"{outline.command} -o study"), Text(how_to_read(outline)), *map(Text, outline.notices)]
    return PageSection("In short", pieces)


def _sections(folder: StudyFolder, answer: Answer) -> list[PageSection]:
    charts = [_saved(folder, drawing) for drawing in answer.drawings]
    return [
        PageSection("Results", [Text(answer.method), *charts, *answer.tables], answer.title),
        PageSection("Findings", [Text(finding) for finding in answer.findings], answer.title),
    ]


def _saved(folder: StudyFolder, drawing: Drawing) -> Chart:
    figure = drawing.draw()
    chart = Chart.of(figure, drawing.name, drawing.title, drawing.caption)
    figure.set_layout_engine("none")  # It is laid out now, and doing that again would double the time.
    with written_whole(folder.figures / f"{drawing.name}.svg") as draft:
        draft.write_bytes(chart.svg)
    with written_whole(folder.figures / f"{drawing.name}.png") as draft:
        figure.savefig(draft, dpi=_PNG_DPI)
    return chart


def _every_run(outline: Outline, rows: list[Row]) -> PageSection:
    columns = {"solver": "Solver", "strategy": "Strategy", "containers": "Boxes", "agvs": "AGVs"}
    columns |= {"value": "Value", "seed": "Seed"}
    columns |= {PLANNED: "Planned (s)", SIMULATED: "In traffic (s)", "ship_time_s": LABELS["ship_time_s"]}
    columns |= {"blocking_count": LABELS["blocking_count"], "command": "Command"}
    pieces: list[Piece] = [
        Text("A run's command opens it in the window, with the same cargo, schedule and traffic. For example:"),
        Command(rows[0]["command"]),
        Text("The file runs.csv beside this page has every measure of every run, and figures/ has each figure."),
    ]
    if without_folders(outline.files)(rows[0]["command"]) != rows[0]["command"]:
        pieces.append(Text("This page names files without their folders. The commands in runs.csv have them."))
    for experiment, own in Rows(rows).by("experiment").items():
        body = [[row.get(name) for name in columns] for row in own]
        title = f"Runs: {experiment}"
        pieces.append(
            PageTable(f"runs-{experiment}", title, list(columns.values()), body, "", _MOST_ROWS_SHOWN, folded=True)
        )
    return PageSection("Every run", pieces, "Data")
