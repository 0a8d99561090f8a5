"""Records runs to a file."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pygame import Surface

from layouts.base.errors import InputError
from layouts.base.files import FilePath, written_whole
from sim.analysis.moves import box_count
from sim.analysis.time_span import heat_span
from sim.trace.run import Run
from sim.viewer.recording.checks import Format, check_recording
from sim.viewer.recording.cuts import Cuts
from sim.viewer.recording.film import Film, SideBySide, labels_for
from sim.viewer.recording.shots import RecordOptions, Shot
from sim.viewer.recording.tour import tour
from sim.viewer.recording.writers import MOVING_CAMERA, STILL_CAMERA, Write, gif_writer, mp4_writer, write_png
from sim.words import clock, counted

_PALETTE_PIXELS = 6_000_000
_DEFAULTS = RecordOptions()


class RecordingProgress(NamedTuple):
    """How far a recording has come, and about how many seconds it still needs."""

    frames_done: int
    frames: int
    left_s: float


class RecordingCancelled(Exception):
    """For a progress function to raise. The recording stops, and a file that was there stays as it was."""


@dataclass(frozen=True, slots=True)
class Recorded:
    """What `record` wrote."""

    path: Path
    size: tuple[int, int]
    frames: int
    duration_s: float  # 0 for a still
    from_s: float  # the times of the run in the first and the last frame
    to_s: float
    notices: tuple[str, ...]


def record(
    runs: Run | Sequence[Run],
    path: FilePath,
    options: RecordOptions = _DEFAULTS,
    progress: Callable[[RecordingProgress], object] | None = None,
) -> Recorded:
    """Writes an MP4, a GIF or a PNG, as the path's suffix says. Several runs go side by side.

    It needs no display and shares nothing with a window, so it may run in any thread or process. `progress` is called
    after each frame. Whatever it raises, such as `RecordingCancelled`, stops the recording and is passed on.
    """
    runs = [runs] if isinstance(runs, Run) else list(runs)
    form = check_recording(path, options, len(runs))
    film = make_film(runs, options, form)
    cuts = film.cuts
    with written_whole(path) as draft:
        if form.suffix == ".png":
            write_png(draft, _drawn(film, 0))
        elif form.suffix == ".gif":
            count = max(2, min(16, _PALETTE_PIXELS // math.prod(form.size)))
            samples = [_drawn(film, (cuts.frames - 1) * sample // (count - 1)) for sample in range(count)]
            with gif_writer(draft, form.size, form.fps, samples) as write:
                _play(film, write, progress)
        else:
            moves = len(cuts.all) > 1 or cuts.all[0].shot.follow is not None
            with mp4_writer(draft, form.size, form.fps, MOVING_CAMERA if moves else STILL_CAMERA) as write:
                _play(film, write, progress)
    duration_s = 0 if form.suffix == ".png" else cuts.frames / form.fps
    return Recorded(
        Path(path), form.size, cuts.frames, duration_s, cuts.time_s(0), cuts.time_s(cuts.frames - 1), form.notices
    )


def make_film(runs: Sequence[Run], options: RecordOptions, form: Format) -> Film | SideBySide:
    end_s, shot = max(run.makespan_s for run in runs), options.shot
    heat_span(*options.picture.heat_span, end_s)
    picture = replace(options.picture, ui_scale=options.picture.scale_for(form.size) * options.text_scale)
    if form.suffix == ".png":
        shots: Sequence[Shot] = [_still(options, end_s)]
    elif options.tour or options.storyboard:
        shots = options.storyboard or tour(runs[0], end_s, picture.caption)
        shots = [replace(one, select=one.select or shot.select) for one in shots]
    else:
        shots = [shot]
    if options.side is not None:
        shots = [replace(one, side=one.side or options.side) for one in shots]
        shots = [replace(one, side_alone=one.side_alone or options.side_alone) for one in shots]
    cuts = Cuts(shots, end_s, form.fps, form.longest_s, Shot() if form.suffix == ".png" else shot)
    if len(runs) == 1:
        return Film(runs[0], cuts, form.size, form.fps, picture)
    return SideBySide(runs, options.labels or labels_for(runs), cuts, form.size, form.fps, picture)


def describe(runs: Sequence[Run]) -> tuple[str, str]:
    """What runs have in common, as a title and a subtitle: "Feeder", "random routes, 8 AGVs, 40 boxes"."""
    names = [name.capitalize() if name.islower() else name for name in dict.fromkeys(run.terminal.name for run in runs)]
    facts = [
        (f"{run.routes} routes", counted(len(run.terminal.agvs), "AGV"), counted(box_count(run), "box", "boxes"))
        for run in runs
    ]
    shared = ", ".join(fact[0] for fact in zip(*facts, strict=True) if len(set(fact)) == 1)
    if len({run.dispatch for run in runs}) == 1:
        shared += runs[0].dispatch_suffix
    return ", ".join(names), shared.removeprefix(", ")


def _still(options: RecordOptions, end_s: float) -> Shot:
    at_s = options.at_s if options.at_s is not None else options.shot.from_s or end_s / 2
    if at_s > math.ceil(end_s):
        raise InputError(
            f"--at is {at_s:g} s, but the run ends at {end_s:.1f} s ({clock(end_s)}). Choose an earlier time."
        )
    return replace(options.shot, from_s=at_s, to_s=at_s, duration_s=1e-3)


def _drawn(film: Film | SideBySide, frame: int) -> Surface:
    surface = Surface(film.size, 0, 32)
    film.draw(surface, frame)
    return surface


def _play(film: Film | SideBySide, write: Write, progress: Callable[[RecordingProgress], object] | None) -> None:
    """An MP4 is encoded in another thread while the next frame is drawn."""
    surface, frames, began = Surface(film.size, 0, 32), film.cuts.frames, time.monotonic()
    for done in range(1, frames + 1):
        write(surface, film.draw(surface, done - 1))
        if progress:
            progress(RecordingProgress(done, frames, (time.monotonic() - began) / done * (frames - done)))
