"""Which of a recording's options can have no effect on it, and why."""

from collections.abc import Iterator
from math import inf

from sim.viewer.recording.shots import FOLLOW_SPAN_M, RecordOptions
from sim.viewer.scene.heat_layer import HEAT_MAPS


def idle_options(options: RecordOptions, still: bool, runs: int) -> Iterator[tuple[str, str]]:
    """Each by the name of its flag, with the reason."""
    shot, picture, shots = options.shot, options.picture, options.storyboard
    if still:
        of_videos = {"--fps": options.fps, "--speed": shot.speed, "--duration": shot.duration_s, "--to": shot.to_s}
        for flag in (flag for flag, value in of_videos.items() if value is not None):
            yield flag, "a PNG is one picture. Write an .mp4 or a .gif"
        if shot.from_s and options.at_s is not None:
            yield "--from", "--at gives the time of the picture"
    if options.labels and runs == 1:
        yield "--label", "it names runs side by side. Give one run its words with --title"
    from_s, to_s = picture.heat_span
    of_heat = {"--heat-from": from_s > 0, "--heat-to": to_s < inf, "--heat-difference": picture.heat_difference}
    if picture.overlays.union(*(one.overlays or () for one in shots)).isdisjoint(HEAT_MAPS):
        for flag in (flag for flag, given in of_heat.items() if given):
            yield flag, "there is no heat map. Add --overlay blocked or --overlay occupancy"
    elif picture.heat_difference and runs == 1:
        yield "--heat-difference", "it compares runs side by side. Give two or more"
    if options.side_alone:
        of_the_map = {"--overlay": picture.overlays, "--span": shot.span_m != FOLLOW_SPAN_M}
        for flag in (flag for flag, given in (of_the_map | {"--hide agvs": not picture.agvs}).items() if given):
            yield flag, "it is for the top view, which --side-alone leaves out"
    for flag, given, key, have_their_own in (
        ("--caption", picture.caption, "caption", [one.caption is not None for one in shots]),
        ("--overlay", picture.overlays, "overlays", [one.overlays is not None for one in shots]),
        ("--select", shot.select, "select", [one.select for one in shots]),
        ("--side", options.side, "side", [one.side for one in shots]),
        ("--speed", shot.speed, "pace", [one.speed or one.duration_s or one.to_s == one.from_s for one in shots]),
    ):
        if given and shots and all(have_their_own):
            yield flag, f"every shot of the storyboard has its own {key}"
