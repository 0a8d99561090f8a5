"""Storyboard files: a list of shots, in TOML."""

import json
import os
from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from layouts.base.backslashes import backslash_advice
from layouts.base.errors import InputError, did_you_mean
from layouts.base.files import FilePath, read_text, written_whole
from layouts.base.toml_text import parse_toml
from sim.trace.replay import Replay
from sim.trace.run import Run
from sim.viewer.camera import NARROWEST_M, WIDEST_M, Camera
from sim.viewer.options import Options, Subject, check_overlays
from sim.viewer.recording.shots import FOLLOW_SPAN_M, MOVE_S, Shot, check_region
from sim.words import seconds_of

FORMAT = 1
_HEADER = f"# A storyboard: quaysim record RUN --storyboard THIS_FILE -o clip.mp4\nformat = {FORMAT}\n"
_Seconds = Annotated[float, Field(ge=0)]
_Positive = Annotated[float, Field(gt=0)]


def _from_clock(value: object) -> object:
    try:
        return seconds_of(value) if isinstance(value, str) else value
    except ValueError:
        return value


_Time = Annotated[_Seconds, BeforeValidator(_from_clock)]


class _ShotTable(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    from_s: _Time | None = None
    to_s: _Time | None = None
    at_s: _Time | None = None
    speed: _Positive | None = None
    duration_s: _Positive | None = None
    camera: Literal["overview", "region", "follow"] | None = None
    region_m: Annotated[list[float], Field(min_length=4, max_length=4)] | None = None
    follow: str | None = None
    span_m: Annotated[float, Field(ge=NARROWEST_M, le=WIDEST_M)] = FOLLOW_SPAN_M
    select: str | None = None
    side: str | None = None
    side_alone: bool = False
    section: str | None = None  # an earlier name of `side`
    overlays: list[str] | None = None
    caption: str | None = None
    results: bool = False
    move_s: _Seconds = MOVE_S


def read_storyboard(path: FilePath) -> tuple[Shot, ...]:
    shots = _shots(read_text(path), path)
    if not shots:
        raise InputError(f"{path} has no shots. Add one: a line [[shots]], and under it from_s = 0 and to_s = 60.")
    return shots


def append_shot(path: FilePath, shot: Shot) -> int:
    """Adds a shot to the end of a storyboard, or begins one, and returns its number. Comments in the file are kept."""
    text = read_text(path) if os.path.exists(path) else ""
    _shots(text, path)
    plain, lines = Shot(), []
    for name in (field.name for field in fields(Shot)):
        if name == "from_s" or getattr(shot, name) != getattr(plain, name):
            lines.append(f"{name} = {_toml(getattr(shot, name))}")
    text = (text.rstrip() or _HEADER.rstrip()) + "\n\n[[shots]]\n" + "\n".join(lines) + "\n"
    count = len(_shots(text, path))
    with written_whole(path) as draft:
        draft.write_text(text, encoding="utf-8")
    return count


def shot_of_view(
    run: Run, time_s: float, camera: Camera, options: Options, speed: float, following: Subject | None = None
) -> Shot:
    """Five seconds of video from a time on, as a window shows it."""

    def name(subject: Subject | None) -> str | None:
        if subject is None:
            return None
        if subject.kind == "stock":
            return Replay(run).yard.name(subject.index)
        return run.containers[subject.index] if subject.kind == "box" else run.units[subject.index].name

    _, seaward, _, inland = camera.bounds_m
    return Shot(
        from_s=min(time_s, run.makespan_s),
        to_s=min(time_s + 5 * speed, run.makespan_s),
        speed=speed,
        region_m=None if following or camera.strips else camera.bounds_m,
        follow=name(following),
        span_m=min(max(inland - seaward, NARROWEST_M), WIDEST_M) if following else FOLLOW_SPAN_M,
        select=name(options.selection),
        side=None if options.side is None else run.terminal.quay_cranes[options.side].name,
        side_alone=options.side_alone,
        overlays=options.overlays,
        caption=options.caption or None,
    )


def _toml(value: Any) -> str:
    if isinstance(value, tuple | frozenset):
        return "[" + ", ".join(map(_toml, value if isinstance(value, tuple) else sorted(value))) + "]"
    if isinstance(value, float):
        return repr(round(float(value), 2))
    # JSON's strings, numbers and truth values are also TOML's, but for the one control character that it leaves bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _shots(text: str, path: FilePath) -> tuple[Shot, ...]:
    try:
        given = parse_toml(text)
    except ValueError as error:
        remedy = backslash_advice(text, error) or "Mend it there."
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}") from None
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path} has format {given['format']!r}, and this quaysim reads format {FORMAT}. Upgrade quaysim."
        )
    for key in sorted(given.keys() - {"format", "shots"}):
        raise InputError(
            f'{path}: there is no key "{key}".{did_you_mean(key, ["shots"])} Put each shot under [[shots]].'
        )
    tables = given.get("shots", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(
            f"{path}: shots must be a list of tables. Begin each with a line [[shots]], in double brackets."
        )
    shots: list[Shot] = []
    for number, table in enumerate(tables, 1):
        place = f"{path}, shot {number}"
        shots.append(_shot(_checked(table, place), place, shots[-1] if shots else None))
    return tuple(shots)


def _checked(table: dict[str, Any], place: str) -> _ShotTable:
    try:
        return _ShotTable.model_validate(table)
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        if fault["type"] == "extra_forbidden":
            nearest = (
                did_you_mean(key, _ShotTable.model_fields) or f" The keys are {', '.join(_ShotTable.model_fields)}."
            )
            raise InputError(f'{place}: there is no key "{key}".{nearest}') from None
        remedy = fault["msg"].replace("Input", "It").replace(" after validation", "")
        raise InputError(f"{place}: {key} is {str(table[key])[:80]}. {remedy}.") from None


def _shot(given: _ShotTable, place: str, before: Shot | None) -> Shot:
    for one, other in (("at_s", "from_s"), ("at_s", "to_s"), ("speed", "duration_s"), ("region_m", "follow")):
        if {one, other} <= given.model_fields_set:
            raise InputError(f"{place} has both {one} and {other}. Keep one of them.")
    if given.side_alone and not (given.side or given.section):
        raise InputError(f'{place} has side_alone, but names no quay crane. Add one, as in side = "QC1".')
    camera = "region" if given.region_m else "follow" if given.follow is not None else "overview"
    if given.camera not in (None, camera):
        needs = {"region": "region_m = [west, seaward, east, inland]", "follow": 'follow = "AGV1"'}
        remedy = f"Give it {needs[given.camera]}" if camera == "overview" else "Take out the one or the other"
        raise InputError(f'{place}: camera is "{given.camera}", but its other keys ask for "{camera}". {remedy}.')
    carried_on_s = 0.0 if before is None else float("inf") if before.to_s is None else before.to_s
    from_s = next(time_s for time_s in (given.at_s, given.from_s, carried_on_s) if time_s is not None)
    if given.to_s is not None and given.to_s < from_s:
        begins = "the end of the run" if from_s == float("inf") else f"{from_s:g} s"
        raise InputError(
            f"{place}: to_s is {given.to_s:g}, but the shot begins at {begins}. Raise to_s, or set from_s."
        )
    values: dict[str, Any] = given.model_dump(exclude={"camera", "at_s", "section"}) | {
        "side": given.side or given.section,
        "from_s": from_s,
        "to_s": given.to_s if given.at_s is None else given.at_s,
        "region_m": given.region_m and check_region(given.region_m, f"{place}: region_m"),
        "overlays": None if given.overlays is None else check_overlays(frozenset(given.overlays), place),
    }
    return Shot(**values)
