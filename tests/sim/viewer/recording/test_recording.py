import os
import subprocess
import sys
from dataclasses import replace
from itertools import groupby, pairwise

import av
import numpy as np
import pygame
import pytest
from PIL import Image

from agents.records import Holder
from layouts.base.errors import InputError
from sim.analysis.blockings import blockings
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.files import save_run
from sim.trace.replay import Replay
from sim.viewer.options import Options
from sim.viewer.recording.checks import check_recording
from sim.viewer.recording.film import labels_for
from sim.viewer.recording.record import RecordingCancelled, make_film, record
from sim.viewer.recording.shots import RecordOptions, Shot
from sim.viewer.recording.yuv import YuvFrames
from sim.viewer.renderer import Renderer
from tests.sim.viewer.pictures import BARE, SIZE, picture

PICTURE = Options(title="洋山", overlays=frozenset({"claims"}))
CLIP = RecordOptions(SIZE, 10, Shot(300, 324, speed=20), picture=PICTURE)
CLIP_TIMES_S = [*range(300, 322, 2), 324]


def decoded(path):
    with av.open(str(path)) as video:
        return [frame.to_ndarray(format="rgb24").astype(np.int16) for frame in video.decode(video=0)]


def expected_frames(run, times_s, size=SIZE):
    renderer = Renderer(run)
    return [picture(renderer, time_s, renderer.overview(size, PICTURE), PICTURE) for time_s in times_s]


def assert_same_times(frames, expected, mean_error):
    """Each frame is close to the renderer's at its own time, and closer to that than to any other."""
    errors = np.array([[np.abs(frame[::2] - other[::2]).mean() for other in expected] for frame in frames])
    assert errors.argmin(axis=1).tolist() == list(range(len(expected)))
    assert errors.diagonal().max() < mean_error


def film_of(runs, **options):
    options = RecordOptions(SIZE, **options)
    return make_film(runs, options, check_recording("clip.mp4", options, len(runs)))


def test_an_mp4_is_what_slides_play_and_shows_the_renderer_s_frames(feeder_run, tmp_path):
    record(feeder_run, path := tmp_path / "clip.mp4", CLIP)
    with av.open(str(path)) as video:
        stream, codec = video.streams.video[0], video.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt, codec.width, codec.height, codec.colorspace) == ("h264", "yuv420p", *SIZE, 1)
        assert (stream.frames, stream.average_rate, float(stream.duration * stream.time_base)) == (12, 10, 1.2)
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    assert_same_times(decoded(path), expected_frames(feeder_run, CLIP_TIMES_S), mean_error=3)


def test_a_gif_loops_at_its_rate_and_shows_the_renderer_s_frames(feeder_run, tmp_path):
    record(feeder_run, path := tmp_path / "clip.gif", CLIP)
    with Image.open(path) as gif:
        assert (gif.format, gif.size, gif.n_frames, gif.info["loop"], gif.info["duration"]) == ("GIF", SIZE, 12, 0, 100)
        frames = [gif.seek(index) or np.array(gif.convert("RGB"), np.int16) for index in range(12)]
    assert_same_times(frames, expected_frames(feeder_run, CLIP_TIMES_S), mean_error=2)


def test_a_png_is_the_renderer_s_picture_exactly_at_any_size(feeder_run, tmp_path):
    record(feeder_run, path := tmp_path / "still.PNG", RecordOptions((641, 361), at_s=400, picture=PICTURE))
    with Image.open(path) as still:
        assert np.array_equal(still, expected_frames(feeder_run, [400], (641, 361))[0])


def test_a_png_may_be_8k(feeder_run, tmp_path):
    record(feeder_run, path := tmp_path / "still.png", RecordOptions((7680, 4320)))
    with Image.open(path) as still:
        assert still.size == (7680, 4320)


def test_a_recording_leaves_the_switching_of_threads_as_it_was(feeder_run, tmp_path):
    before_s = sys.getswitchinterval()
    record(feeder_run, tmp_path / "clip.mp4", CLIP)
    assert sys.getswitchinterval() == before_s > 1e-3


def test_turning_only_the_changed_tiles_gives_the_same_colours_as_turning_all():
    random, frames, frames_told = np.random.default_rng(0), YuvFrames((640, 364)), YuvFrames((640, 364))
    pixels = np.full((364, 640), 0x204060, np.uint32)
    for side in (0, 3, 40, 170, 360, 0, 9):
        top, left = random.integers(0, 364 - side), random.integers(0, 640 - side)
        pixels[top : top + side, left : left + side] = random.integers(0, 1 << 24, (side, side))
        whole = YuvFrames((640, 364)).of(pixels)().to_ndarray().astype(int)
        told = frames_told.of(pixels, [pygame.Rect(left, top, side, side)])
        assert np.abs(told().to_ndarray() - whole).max() <= 1
        assert np.abs(frames.of(pixels)().to_ndarray() - whole).max() <= 1  # FFmpeg rounds a last row otherwise.


def test_an_odd_size_is_mended_with_a_notice_and_a_following_camera_is_encoded(feeder_run, tmp_path):
    options = RecordOptions((321, 181), 5, Shot(300, 310, duration_s=1, follow="AGV2"))
    recorded = record(feeder_run, path := tmp_path / "clip.mp4", options)
    assert recorded.notices == ("An MP4 needs even sides, so 321x181 became 322x182.",)
    assert np.shape(decoded(path)) == (5, 182, 322, 3)


def test_the_pace_is_twenty_times_unless_the_clip_would_drag(feeder_run):
    assert film_of([feeder_run]).cuts.frames == round(feeder_run.makespan_s / 20 * 30)
    assert film_of([replace(feeder_run, makespan_s=16_000.0)]).cuts.frames == 16_000 / 200 * 30
    fitted = film_of([feeder_run], fps=25, shot=Shot(duration_s=8)).cuts
    assert (fitted.frames, fitted.time_s(100), fitted.time_s(199)) == (
        200,
        pytest.approx(feeder_run.makespan_s / 2),
        feeder_run.makespan_s,
    )


def test_a_storyboard_s_shots_have_their_times_cameras_and_captions(feeder_run):
    shots = (
        Shot(0, 100, speed=50, caption="one"),
        Shot(100, 160, duration_s=3, follow="AGV3", overlays=frozenset({"why"})),
        Shot(30, 30, region_m=(0, 0, 160, 90), move_s=0),
    )
    film = film_of([feeder_run], fps=10, storyboard=shots, picture=PICTURE)
    assert film.cuts.frames == 20 + 30 + 30
    assert [film.cuts.time_s(frame) for frame in (0, 10, 20, 45, 50, 79)] == pytest.approx([0, 50, 100, 150, 30, 30])
    options = [film.pane.options(frame) for frame in (0, 20, 50)]
    assert [(one.caption, set(one.overlays)) for one in options] == [
        ("one", {"claims"}),
        ("", {"why"}),
        ("", {"claims"}),
    ]
    poses, camera = Replay(feeder_run).poses(150), film.pane.camera(45)
    assert (camera.x_m, camera.y_m) == pytest.approx((poses.x_m[2], poses.y_m[2]), abs=6)
    assert film.pane.camera(50).bounds_m == pytest.approx((0, 0, 160, 90))


def test_a_tour_follows_a_box_through_four_layers_visits_the_worst_jam_and_ends_on_the_results(feeder_run):
    film, replay, worst = film_of([feeder_run], tour=True), Replay(feeder_run), blockings(feeder_run)[0]
    frames = range(film.cuts.frames)
    views = [(film.cuts.time_s(frame), film.pane.camera(frame), film.pane.options(frame)) for frame in frames]
    assert views[0][1].px_per_m <= film.pane.renderer.overview(SIZE).px_per_m
    holders = []
    for time_s, camera, options in views[::4]:
        if options.selection and options.selection.kind == "box":
            places, box = replay.box_places(time_s), options.selection.index
            assert camera.sees(places.x_m[box], places.y_m[box])
            holders.append(places.holder[box])
    assert [holder for holder, _ in groupby(holders) if holder != Holder.PLATFORM] == [0, 1, 2, 3, 5, 6]
    assert any(
        worst.start_s < time_s < worst.end_s
        and "why" in options.overlays
        and camera.to_px(worst.x_m, worst.y_m) == pytest.approx((320, 180))
        for time_s, camera, options in views
    )
    assert (views[-1][0], views[-1][2].results) == (feeder_run.makespan_s, 1)
    # Eased: from one frame to the next, neither the pan nor the zoom changes its speed by much.
    x, y, scale = np.array([(camera.x_m, camera.y_m, camera.px_per_m) for _, camera, _ in views]).T
    assert (np.hypot(np.diff(x, 2), np.diff(y, 2)) * scale[1:-1]).max() < 2.5
    assert np.abs(np.diff(np.log(scale), 2)).max() < 0.01


def test_runs_side_by_side_share_one_clock_and_are_named_by_what_differs(feeder_run, tmp_path):
    short = make_run(Settings(strategy="fixed", containers=8, iterations=200))
    assert labels_for([feeder_run, short]) == ["random, 40 boxes", "fixed, 8 boxes"]
    wider = replace(short, scenario=short.scenario | {"apron": {"lane_pitch_m": 6}})
    assert labels_for([short, wider]) == ["as built", "lane spacing raised to 6 m"]
    assert labels_for([short, short]) == ["Run 1", "Run 2"]
    options = RecordOptions((804, 500), at_s=250, picture=replace(BARE, ui_scale=1), labels=("", ""))
    record([short, feeder_run], path := tmp_path / "both.png", options)
    with Image.open(path) as still:
        for run, left in ((short, 0), (feeder_run, 404)):
            renderer, each = Renderer(run), replace(BARE, ui_scale=400 / 560)
            assert np.array_equal(
                np.array(still)[:, left : left + 400], picture(renderer, 250, renderer.overview((400, 500), each), each)
            )
    assert film_of([short, feeder_run], shot=Shot(duration_s=1)).cuts.time_s(29) == feeder_run.makespan_s


@pytest.mark.parametrize("stop", [RecordingCancelled, KeyboardInterrupt])
@pytest.mark.parametrize("name", ["clip.mp4", "clip.gif"])
def test_stopping_leaves_the_old_file_and_nothing_else(feeder_run, tmp_path, name, stop):
    (path := tmp_path / name).write_text("old")
    seen = []

    def progress(now):
        seen.append(now)
        if now.frames_done == 3:
            raise stop

    with pytest.raises(stop):
        record(feeder_run, path, replace(CLIP, size=(160, 90)), progress)
    assert [now[:2] for now in seen] == [(1, 12), (2, 12), (3, 12)] and seen[-1].left_s > 0
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", [name])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_disk_that_fills_gives_a_message_and_leaves_the_old_file(feeder_run, tmp_path):
    save_run(feeder_run, saved := tmp_path / "feeder.qsrun")
    (folder := tmp_path / "out").mkdir()
    paths = [folder / f"clip.{kind}" for kind in ("gif", "mp4", "png")]
    for path in paths:
        path.write_text("old")
    script = """
import resource, sys
from sim.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
for path in sys.argv[2:]:
    try:
        length = [] if path.endswith(".png") else ["--duration", "0.5"]
        main(["record", sys.argv[1], "-o", path, "--size", "320x180", *length])
    except SystemExit as stop:
        print(stop.code, end="")
"""
    result = subprocess.run([sys.executable, "-B", "-c", script, saved, *paths], capture_output=True, text=True)
    assert result.stdout == "222"
    assert result.stderr.splitlines() == [
        f"Error: {path} cannot be written: file too large. Choose another place." for path in paths
    ]
    assert sorted(folder.iterdir()) == paths and {path.read_text() for path in paths} == {"old"}


def test_a_missing_folder_is_named(feeder_run, tmp_path):
    with pytest.raises(InputError, match="there is no folder"):
        record(feeder_run, tmp_path / "missing" / "clip.mp4", CLIP)


def test_a_tour_calls_an_agv_blocked_only_while_it_is_and_says_when_the_clock_goes_back(feeder_run):
    film, worst = film_of([feeder_run], tour=True), blockings(feeder_run)[0]
    views = [(film.cuts.time_s(frame), film.pane.options(frame).caption) for frame in range(film.cuts.frames)]
    blocked_s = [time_s for time_s, caption in views if "is blocked" in caption]
    assert worst.start_s <= min(blocked_s) < max(blocked_s) <= worst.end_s
    [(before_s, (time_s, caption))] = [
        (one[0], other) for one, other in pairwise(views) if "worst jam" in other[1] and one[1] != other[1]
    ]
    assert caption.startswith("Back to" if time_s < before_s else "On to")


def test_the_end_as_the_clock_shows_it_is_the_end_of_the_run(feeder_run, tmp_path):
    shown_s = int(feeder_run.makespan_s)
    assert shown_s < feeder_run.makespan_s
    for name, at_s in (("shown.png", shown_s), ("exact.png", feeder_run.makespan_s)):
        record(feeder_run, tmp_path / name, RecordOptions(SIZE, at_s=at_s))
    assert (tmp_path / "shown.png").read_bytes() == (tmp_path / "exact.png").read_bytes()
    cuts = film_of([feeder_run], shot=Shot(to_s=shown_s)).cuts
    assert cuts.time_s(cuts.frames - 1) == feeder_run.makespan_s
