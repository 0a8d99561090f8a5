"""Recording an MP4 at 1920 × 1080, against the encoder alone and against salabim, and its memory against its length.

    python -m tests.benchmarks.recording [SCENARIO or RUN]

The encoder alone is given the same frames, already drawn, with the same settings: once as they are drawn, and once
already turned into its own colours. salabim moves one plain rectangle for each machine part and each box under way,
along the run's own paths, over an empty background, with its own codec. They take turns for nine rounds, and both the
best time and the median are given.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import psutil

from agents.records import Holder
from sim.cli.sources import obtain_run
from sim.settings import Settings
from sim.trace.replay import Replay
from sim.viewer.options import Options
from sim.viewer.recording.checks import check_recording
from sim.viewer.recording.record import make_film, record
from sim.viewer.recording.shots import RecordOptions, Shot
from sim.viewer.recording.writers import STILL_CAMERA
from tests.benchmarks.markdown import print_table

SIZE, FPS, SPEED, FRAMES, FROM_S = (1920, 1080), 30, 20, 240, 300
TIMES_S = FROM_S + np.arange(FRAMES) * SPEED / FPS
CLIP = RecordOptions(SIZE, FPS, Shot(FROM_S, FROM_S + FRAMES * SPEED / FPS, SPEED), picture=Options(title="Feeder"))


def seconds(work):
    """On the clock, and of CPU."""
    began = time.perf_counter(), time.process_time()
    work()
    return np.subtract((time.perf_counter(), time.process_time()), began)


def drawn_frames(run):
    from pygame import Surface, image

    film = make_film([run], CLIP, check_recording("clip.mp4", CLIP))
    surface, frames = Surface(SIZE, 0, 32), []
    for index in range(FRAMES):
        film.draw(surface, index)
        pixels = np.frombuffer(image.tobytes(surface, "BGRA"), np.uint8).reshape(SIZE[1], SIZE[0], 4)
        frames.append(av.VideoFrame.from_ndarray(pixels, format="bgra"))
        frames[-1].pts = index
    return frames


def encode(frames, path):
    with av.open(str(path), "w") as video:
        stream = video.add_stream("libx264", FPS, dict(STILL_CAMERA.options))
        codec = stream.codec_context
        (codec.width, codec.height), codec.thread_type, codec.thread_count = SIZE, "FRAME", STILL_CAMERA.threads
        for frame in frames:
            video.mux(stream.encode(frame))
        video.mux(stream.encode(None))


def moving_shapes(run):
    """[frame, shape]: x, y and angle of every unit, and of as many boxes as are ever under way at once."""
    replay = Replay(run)
    hoists = np.arange(len(replay.agvs), len(run.units))
    places = [replay.box_places(time_s) for time_s in TIMES_S]
    under_way = [(one.holder != Holder.STACK) & (one.holder != Holder.SHIP) for one in places]
    most, frames = max(moving.sum() for moving in under_way), []
    for time_s, boxes, moving in zip(TIMES_S, places, under_way, strict=True):
        poses, (x, y, _), some = replay.poses(time_s), replay.spreaders(time_s, hoists), np.argsort(~moving)[:most]
        rows = (poses[:3], (x, y, 0 * x), (boxes.x_m[some], boxes.y_m[some], boxes.heading_rad[some]))
        frames.append(np.hstack(rows).T * (1, 1, 180 / np.pi))
    return np.array(frames).tolist()


def export_with_salabim(run, shapes, path):
    import salabim

    salabim.yieldless(False)
    env = salabim.Environment(blind_animation=True)
    west, seaward, east, inland = run.terminal.bounds_m
    span_m = max(east - west, (inland - seaward) * SIZE[0] / SIZE[1])
    left_m = (west + east - span_m) / 2
    env.animation_parameters(
        animate=True, width=SIZE[0], height=SIZE[1], x0=left_m, x1=left_m + span_m, y0=seaward, fps=FPS, speed=SPEED
    )
    for shape in range(len(shapes[0])):
        x, y, angle = (
            lambda _, t, shape=shape, axis=axis: shapes[min(round(t * FPS / SPEED), FRAMES - 1)][shape][axis]
            for axis in range(3)
        )
        salabim.AnimateRectangle((-7, -1.5, 7, 1.5), x=x, y=y, angle=angle, fillcolor="blue")
    env.video(str(path))
    env.run(FRAMES * SPEED / FPS)
    env.video_close()


def frames_in(path):
    with av.open(str(path)) as video:
        return sum(1 for packet in video.demux(video=0) if packet.size)


def memory_mb(run, path, frames):
    """The process's resident memory at the end of each quarter of a long recording of the whole run."""
    process, readings = psutil.Process(), []

    def read(now):
        if now.frames_done % (frames // 4) == 0:
            readings.append(process.memory_info().rss / 2**20)

    record(run, path, RecordOptions(SIZE, FPS, Shot(duration_s=frames / FPS)), read)
    return readings


def main():
    run = obtain_run(sys.argv[1] if sys.argv[1:] else "feeder", Settings())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clip.mp4")
        memory = memory_mb(run, path, long := 6000)
        frames, shapes = drawn_frames(run), moving_shapes(run)
        converted = [frame.reformat(format="yuv420p") for frame in frames]
        crane = run.terminal.quay_cranes[0].name
        rivals = {
            "quaysim record": lambda: record(run, path, CLIP),
            "quaysim record, with the side view": lambda: record(run, path, replace(CLIP, side=crane)),
            "the encoder alone": lambda: encode(frames, path),
            "the encoder alone, given yuv420p": lambda: encode(converted, path),
            f"salabim, {len(shapes[0])} moving shapes": lambda: export_with_salabim(run, shapes, path),
        }
        rounds = [[seconds(work) / frames_in(path) for work in rivals.values()] for _ in range(9)]
    best_s, median_s = np.min(rounds, axis=0)[:, 0], np.median(rounds, axis=0)
    header = "frames a second, best", "median", "quaysim's speed as a multiple, best", "median", "CPU a frame, ms"
    print_table(
        (f"1920 × 1080, {os.cpu_count()} cores", *header),
        [
            (
                name,
                *(f"{1 / one_s:.0f}" for one_s in (least_s, wall_s)),
                *(f"{ratio:.2f}" for ratio in (least_s / best_s[0], wall_s / median_s[0, 0])),
                f"{1000 * cpu_s:.1f}",
            )
            for name, least_s, (wall_s, cpu_s) in zip(rivals, best_s, median_s, strict=True)
        ],
    )
    quarters = [(f"{quarter * long // 4:,}", f"{reading:.0f}") for quarter, reading in enumerate(memory, 1)]
    print_table(("frames written", "resident memory, MB"), quarters)


if __name__ == "__main__":
    main()
