"""`quaysim record`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from layouts.base.errors import InputError, did_you_mean
from layouts.routing.strategies import STRATEGIES
from layouts.scenario.built_in import FITTED
from sim.cli.cargo_files import cargo_json
from sim.cli.console import notify, notify_idle, print_json, progress_bar, wrote
from sim.cli.options import RUN_FLAGS, HeatFromFlag, HeatToFlag, JsonFlag, simulated_time, with_settings
from sim.cli.outputs import check_file
from sim.cli.sources import for_scenario, obtain_run, simulate_every_strategy
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.trace.run import Run
    from sim.viewer.recording.record import Recorded
    from sim.viewer.recording.shots import RecordOptions


def _flag(panel: str, name: str, value: str | None, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=value, help=text, rich_help_panel=panel, show_default=False, **more)


@with_settings(RUN_FLAGS)
def record(
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="An .mp4, a .gif or a .png.")],
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO or RUN...]",
            help="Several go side by side. If left out, a terminal is sized for --stowage or --load-list.",
        ),
    ] = None,
    size: Annotated[str | None, _flag("Video", "--size", "WxH", "In pixels: 1920x1080, or 960x540 for a GIF.")] = None,
    fps: Annotated[float | None, _flag("Video", "--fps", "N", "Frames a second: 30, or 20 for a GIF.")] = None,
    speed: Annotated[
        float | None, _flag("Video", "--speed", "X", "Times real time: 20, or more for a long run.")
    ] = None,
    duration: Annotated[float | None, _flag("Video", "--duration", "S", "Fit the clip into so many seconds.")] = None,
    from_s: Annotated[
        float, _flag("Video", "--from", "S", "Begin at this simulated second, or m:ss.", parser=simulated_time)
    ] = 0,
    to_s: Annotated[
        float | None, _flag("Video", "--to", "S", "End at this simulated second, or m:ss.", parser=simulated_time)
    ] = None,
    at_s: Annotated[
        float | None,
        _flag("Video", "--at", "S", "The time of a PNG; the middle of the run if left out.", parser=simulated_time),
    ] = None,
    camera: Annotated[
        str, _flag("Camera", "--camera", "NAME", "overview, or tour: the terminal, a box, the worst jam, the results.")
    ] = "overview",
    region: Annotated[
        str | None, _flag("Camera", "--region", "X,Y,X,Y", "Show this region: west, seaward, east, inland, in metres.")
    ] = None,
    follow: Annotated[str | None, _flag("Camera", "--follow", "NAME", "Follow a machine or a box.")] = None,
    span: Annotated[
        float | None, _flag("Camera", "--span", "M", "Metres from top to bottom while following: 130.")
    ] = None,
    storyboard: Annotated[str | None, _flag("Camera", "--storyboard", "FILE", "A TOML file that lists shots.")] = None,
    theme: Annotated[str, _flag("Picture", "--theme", "NAME", "dark or light.")] = "dark",
    title: Annotated[str | None, _flag("Picture", "--title", "TEXT", "The scenario's name if left out.")] = None,
    subtitle: Annotated[
        str | None, _flag("Picture", "--subtitle", "TEXT", "Strategy, fleet and boxes if left out.")
    ] = None,
    caption: Annotated[str, _flag("Picture", "--caption", "TEXT", "Words at the foot of the picture.")] = "",
    overlay: Annotated[
        list[str] | None,
        _flag("Picture", "--overlay", "NAME", "claims, blocked, occupancy, routes or why. May be repeated."),
    ] = None,
    heat_from_s: HeatFromFlag = None,
    heat_to_s: HeatToFlag = None,
    heat_difference: Annotated[
        bool, _flag("Heat maps", "--heat-difference", None, "Show how each run's heat map differs from the first's.")
    ] = False,
    select: Annotated[
        str | None, _flag("Picture", "--select", "NAME", "Ring a machine or a box; the why overlay explains it.")
    ] = None,
    side: Annotated[
        str | None,
        typer.Option(
            "--side",
            "--section",
            metavar="CRANE",
            help="Add that quay crane's side view, from the stack to the ship.",
            rich_help_panel="Picture",
            show_default=False,
        ),
    ] = None,
    side_alone: Annotated[
        bool, _flag("Picture", "--side-alone", None, "Show the side view in place of the top view.")
    ] = False,
    hide: Annotated[
        list[str] | None,
        _flag(
            "Picture",
            "--hide",
            "PART",
            "title, side, clock, progress, measures, legend, scale-bar, minimap, labels, all of those, or agvs. "
            "May be repeated.",
        ),
    ] = None,
    text_scale: Annotated[
        float | None, _flag("Picture", "--text-scale", "X", "Make text and lines so many times larger.")
    ] = None,
    compare: Annotated[
        bool, _flag("Side by side", "--compare", None, "Run the scenario under every route strategy.")
    ] = False,
    label: Annotated[
        list[str] | None, _flag("Side by side", "--label", "TEXT", "A name for each run, in order.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    settings: Settings,
) -> None:
    """Write a video, a GIF or a still of a scenario or of saved runs. It needs no screen."""
    from sim.analysis.time_span import heat_span
    from sim.viewer.options import Options
    from sim.viewer.recording.checks import check_recording
    from sim.viewer.recording.shots import FOLLOW_SPAN_M, RecordOptions, Shot
    from sim.viewer.recording.spare_width import with_spare_width_filled
    from sim.viewer.recording.storyboard import read_storyboard

    check_file(output, ".mp4", ".gif", ".png")
    if not (sources or settings.stowage or settings.arrival or settings.load_list):
        raise InputError("There is nothing to record. Give a scenario such as feeder, a saved run, or --stowage FILE.")
    sources = sources or [FITTED]
    if span is not None and follow is None:
        raise InputError("--span is the view's height while it follows something. Add --follow, or use --region.")
    hidden = _hidden(hide or [])
    shown: dict[str, Any] = dict.fromkeys(hidden - {"title", "side"}, False)
    shown |= {"heat_span": heat_span(heat_from_s, heat_to_s), "heat_difference": heat_difference}
    options = RecordOptions(
        size=None if size is None else _size(size),
        fps=fps,
        shot=Shot(
            from_s,
            to_s,
            speed,
            duration,
            _region(region),
            follow,
            FOLLOW_SPAN_M if span is None else span,
            select,
        ),
        at_s=at_s,
        tour=_is_tour(camera, region, follow),
        storyboard=() if storyboard is None else read_storyboard(storyboard),
        picture=Options(theme.lower(), overlays=frozenset(_listed(overlay or [])), caption=caption, **shown),
        text_scale=1 if text_scale is None else text_scale,
        labels=tuple(label or ()),
        side=side,
        side_alone=side_alone,
    )
    notify(*check_recording(output, options, len(STRATEGIES) if compare else len(sources)).notices)
    if "title" in hidden:
        given = {"--title": title, "--subtitle": subtitle}
        notify_idle((flag, "--hide leaves out the title") for flag, words in given.items() if words)
    if side is not None and "side" in _listed(hide or []):
        notify_idle([("--hide side", "--side asks for a side view")])
    runs = _strategies(sources, settings) if compare else [obtain_run(source, settings) for source in sources]
    if "title" not in hidden:
        options = _titled(options, runs, title, subtitle)
    if "side" not in hidden:
        options = with_spare_width_filled(runs, output, options)
    _report(_write(runs, output, options), runs[0], as_json)


def _listed(values: list[str]) -> list[str]:
    return [word.strip().lower() for value in values for word in value.split(",") if word.strip()]


def _hidden(values: list[str]) -> set[str]:
    from sim.viewer.options import PANELS

    parts, asked = ("title", "side", *PANELS), {word.replace("-", "_") for word in _listed(values)}
    known = [*(part.replace("_", "-") for part in parts), "all", "agvs"]
    for word in sorted(asked - {*parts, "all", "agvs"}):
        raise InputError(
            f'--hide: there is no part "{word}".{did_you_mean(word, known)} Choose from {", ".join(known)}.'
        )
    return asked - {"all"} | set(parts if "all" in asked else ())


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)):
        raise InputError(f'--size is "{text}". Give the width and the height in pixels, as in 1920x1080.')
    return int(match[1]), int(match[2])


def _region(text: str | None) -> tuple[float, float, float, float] | None:
    from sim.viewer.recording.shots import check_region

    if text is None:
        return None
    try:
        edges_m = [float(edge) for edge in text.split(",")]
    except ValueError:
        raise InputError(f'--region is "{text}". Give four numbers of metres, as in 60,-40,200,90.') from None
    return check_region(edges_m, "--region")


def _is_tour(camera: str, region: str | None, follow: str | None) -> bool:
    camera = camera.lower()
    if camera not in ("overview", "tour") and {"region": region, "follow": follow}.get(camera) is None:
        raise InputError(
            f'--camera is "{camera}". Choose overview or tour, or aim it with --follow AGV1 or --region 60,-40,200,90.'
        )
    return camera == "tour"


def _strategies(sources: list[str], settings: Settings) -> list["Run"]:
    if len(sources) > 1 or settings.strategy:
        raise InputError("--compare runs one scenario under every strategy. Give one scenario, and no --strategy.")
    return simulate_every_strategy(for_scenario(sources[0], settings))


def _titled(options: "RecordOptions", runs: list["Run"], title: str | None, subtitle: str | None) -> "RecordOptions":
    from sim.viewer.recording.record import describe

    name, facts = describe(runs)
    picture = replace(
        options.picture, title=name if title is None else title, subtitle=facts if subtitle is None else subtitle
    )
    return replace(options, picture=picture)


def _write(runs: list["Run"], output: Path, options: "RecordOptions") -> "Recorded":
    from sim.viewer.recording import record as recording

    try:
        with progress_bar() as show:
            return recording.record(runs, output, options, lambda now: show("Recording", now.frames_done / now.frames))
    except KeyboardInterrupt:
        notify(f"Stopped. {output} {'is as it was' if output.exists() else 'was not written'}.")
        raise


def _report(recorded: "Recorded", first: "Run", as_json: bool) -> None:
    from sim.words import clock, counted, duration

    (width, height), span_s = recorded.size, recorded.to_s - recorded.from_s
    if as_json:
        times = {"duration_s": recorded.duration_s, "from_s": recorded.from_s, "to_s": recorded.to_s}
        file = {"path": str(recorded.path), "width": width, "height": height, "frames": recorded.frames}
        print_json(file | times | cargo_json(first.cargo_summary))
    what = f"{counted(recorded.frames, 'frame')}, {duration(recorded.duration_s)} for {clock(abs(span_s))} of the run"
    wrote(f"{recorded.path}: {width}x{height}, {what if recorded.duration_s else 'at ' + clock(recorded.from_s)}")
