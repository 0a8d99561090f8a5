"""Refuses a recording that cannot be made. It needs no run, so a mistake is reported before a long solve."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from layouts.base.limits import MAX_FRAME_PX
from sim.viewer.camera import NARROWEST_M, WIDEST_M, Size
from sim.viewer.options import check_overlays
from sim.viewer.recording.idle_options import idle_options
from sim.viewer.recording.shots import RecordOptions, check_region
from sim.viewer.theme import load_theme

LEAST_SIDE_PX = 16
MOST_FPS = 240
MOST_RUNS = 12
_MOST_GIF_FPS = 50
_MOST_SLIDE_PX = 4096 * 2304


@dataclass(frozen=True, slots=True)
class Format:
    """The kind of file to write, with its frame size and frame rate."""

    suffix: str
    size: Size
    fps: float
    longest_s: float  # of a clip whose speed is left to us
    notices: tuple[str, ...] = ()


_FORMATS = (
    Format(".mp4", (1920, 1080), 30, 120),
    Format(".gif", (960, 540), 20, 30),
    Format(".png", (1920, 1080), 1, 1),
)


def check_recording(path: FilePath, options: RecordOptions, runs: int = 1) -> Format:
    """Checks the options, and returns the format to write.

    A size or a frame rate that this kind of file cannot have is replaced by the nearest that it can, with a notice.
    An option that can have no effect gets one too.
    """
    usual = next((form for form in _FORMATS if form.suffix == Path(path).suffix.lower()), None)
    if usual is None:
        raise InputError(f"{path}: a recording is an MP4, a GIF or a PNG. End its name in .mp4, .gif or .png.")
    if not 1 <= runs <= MOST_RUNS:
        raise InputError(f"There are {runs} runs to record. Give from 1 to {MOST_RUNS}.")
    if options.labels and len(options.labels) != runs:
        raise InputError(f"--label is given {len(options.labels)} times for {runs} runs. Give one for each run.")
    _check_numbers(options)
    _check_agreement(options, still=usual.suffix == ".png")
    load_theme(options.picture.theme)
    check_overlays(options.picture.overlays, "--overlay")
    form = _mended(usual, _check_size(options.size or usual.size), options.fps or usual.fps)
    idle = (f"{flag} has no effect: {reason}." for flag, reason in idle_options(options, usual.suffix == ".png", runs))
    return replace(form, notices=(*form.notices, *idle))


def _check_size(size: Size) -> Size:
    said = f"--size is {size[0]}x{size[1]}"
    if max(size) > max(MAX_FRAME_PX) or min(size) > min(MAX_FRAME_PX):
        raise InputError(
            f"{said}, which is past the limit of {MAX_FRAME_PX[0]} × {MAX_FRAME_PX[1]}. Choose a smaller size."
        )
    if min(size) < LEAST_SIDE_PX:
        raise InputError(f"{said}. Make each side {LEAST_SIDE_PX} pixels or more.")
    return size


def _mended(usual: Format, size: Size, fps: float) -> Format:
    notices = []
    if usual.suffix == ".mp4" and (size[0] % 2 or size[1] % 2):
        even = size[0] + size[0] % 2, size[1] + size[1] % 2
        notices.append(f"An MP4 needs even sides, so {size[0]}x{size[1]} became {even[0]}x{even[1]}.")
        size = even
    if usual.suffix == ".mp4" and math.prod(size) > _MOST_SLIDE_PX:
        notices.append("Many players cannot show an MP4 larger than 4K. For slides, use --size 3840x2160 or less.")
    if usual.suffix == ".gif" and fps > _MOST_GIF_FPS:
        notices.append(
            f"A GIF cannot play faster than {_MOST_GIF_FPS} frames a second, so {fps:g} became {_MOST_GIF_FPS}."
        )
        fps = _MOST_GIF_FPS
    return Format(usual.suffix, size, fps, usual.longest_s, tuple(notices))


def _check_numbers(options: RecordOptions) -> None:
    shot = options.shot
    for flag, value, least, most in (
        ("--fps", options.fps, 0.1, MOST_FPS),
        ("--speed", shot.speed, 0.01, 1e6),
        ("--duration", shot.duration_s, 0.01, 1e6),
        ("--from", shot.from_s, 0, 1e9),
        ("--to", shot.to_s, 0, 1e9),
        ("--at", options.at_s, 0, 1e9),
        ("--span", shot.span_m, NARROWEST_M, WIDEST_M),
        ("--text-scale", options.text_scale, 0.25, 4),
    ):
        if value is not None and not least <= value <= most:
            raise InputError(f"{flag} is {value:g}. Give a number from {least:g} to {most:,.0f}.")
    if shot.to_s is not None and shot.to_s < shot.from_s:
        raise InputError(f"--to is {shot.to_s:g}, which is before --from, {shot.from_s:g}. Exchange them.")
    if shot.region_m:
        check_region(shot.region_m, "--region")


def _check_agreement(options: RecordOptions, still: bool) -> None:
    shot = options.shot
    given = {
        "--camera tour": options.tour,
        "--storyboard": bool(options.storyboard),
        "--follow": shot.follow is not None,
        "--region": shot.region_m is not None,
        "--speed": shot.speed is not None,
        "--duration": shot.duration_s is not None,
        "--from": shot.from_s > 0,
        "--to": shot.to_s is not None,
        "--side-alone": options.side_alone,
    }
    rivals = [
        ("--speed", "--duration"),
        ("--follow", "--region"),
        ("--camera tour", "--storyboard"),
        ("--camera tour", "--speed"),
        ("--side-alone", "--region"),
    ]
    rivals += [
        (own, flag) for own in ("--camera tour", "--storyboard") for flag in ("--follow", "--region", "--from", "--to")
    ]
    for one, other in rivals:
        if given[one] and given[other]:
            raise InputError(f"{one} and {other} cannot be used together. Leave out one of them.")
    if options.side_alone and options.side is None:
        raise InputError("--side-alone needs a quay crane to show. Add one, as in --side QC1.")
    if still and (options.tour or options.storyboard):
        raise InputError("A tour or a storyboard needs a video, and a PNG is one picture. Write an .mp4 or a .gif.")
    if not still and options.at_s is not None:
        raise InputError("--at gives the time of a still. Write a .png, or give a video --from and --to.")
