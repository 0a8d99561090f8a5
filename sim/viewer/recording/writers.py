"""Encodes frames as MP4, GIF or PNG. Each holds a few frames at a time, however long the film."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
import pygame
from numpy.typing import NDArray
from PIL import Image
from pygame import Rect, Surface

from sim.viewer.camera import Size
from sim.viewer.recording.yuv import BT709, YuvFrames

Write = Callable[[Surface, Sequence[Rect] | None], None]
"""Takes a frame, and the areas in which it may differ from the one before, if they are known."""

_CORES = min(os.cpu_count() or 1, 8)


class Encoding(NamedTuple):
    """x264's settings. Left to itself it starts more threads than there are cores, and they crowd out the drawing."""

    options: dict[str, str]
    threads: int


STILL_CAMERA = Encoding({"preset": "ultrafast", "qp": "18"}, max(1, _CORES - 1))
"""The file is small anyway, and drawing takes longer than encoding, so it has a core to itself."""

MOVING_CAMERA = Encoding({"preset": "veryfast", "crf": "18"}, _CORES)
"""A search for motion pays."""

_MOST_WAITING = 6
"""Drawing may be this many frames ahead of the encoder."""

_PROMPT_SWITCH_S = 1e-4

_GIF_INKS = 255  # The last of the 256 marks a pixel that is as it was in the frame before.


@contextmanager
def mp4_writer(path: Path, size: Size, fps: float, encoding: Encoding) -> Iterator[Write]:
    """H.264 in yuv420p, with the index at the front: what slides and browsers play."""
    with _container(path, "mp4", {"movflags": "+faststart"}) as container:
        stream = container.add_stream("libx264", _rate(fps), dict(encoding.options))
        codec, frames = stream.codec_context, YuvFrames(size)
        (codec.width, codec.height), codec.pix_fmt = size, "yuv420p"
        codec.thread_type, codec.thread_count = "FRAME", encoding.threads
        # Players guess the colour matrix from the size unless they are told, and then colours shift.
        codec.colorspace = codec.color_primaries = codec.color_trc = BT709
        waiting: deque[Future[list[av.Packet]]] = deque()
        with _prompt_threads(), ThreadPoolExecutor(1) as encoder:

            def write(surface: Surface, areas: Sequence[Rect] | None) -> None:
                if len(waiting) == _MOST_WAITING:
                    container.mux(waiting.popleft().result())
                finish = frames.of(_pixels(surface), areas)
                waiting.append(encoder.submit(lambda: stream.encode(finish())))

            yield write
            for packets in waiting:
                container.mux(packets.result())
        container.mux(stream.encode(None))


@contextmanager
def gif_writer(path: Path, size: Size, fps: float, samples: Sequence[Surface]) -> Iterator[Write]:
    """One palette and no dithering, so that what stands still costs nothing and does not shimmer."""
    inks = _Inks(samples)
    with _container(path, "gif", {"loop": "0"}) as container:
        stream = container.add_stream("gif", _rate(fps))
        codec = stream.codec_context
        (codec.width, codec.height), codec.pix_fmt = size, "pal8"

        def write(surface: Surface, areas: Sequence[Rect] | None) -> None:
            frame = av.VideoFrame.from_ndarray((inks.of(surface), inks.argb), format="pal8")  # type: ignore[arg-type]
            container.mux(stream.encode(frame))

        yield write
        container.mux(stream.encode(None))


def write_png(path: Path, surface: Surface) -> None:
    Image.frombuffer("RGB", surface.size, _pixels(surface), "raw", "BGRX", 0, 1).save(path, "PNG")


@contextmanager
def _prompt_threads() -> Iterator[None]:
    """The encoder's thread needs Python for a moment several times a frame, and would wait up to 5 ms each time."""
    before_s = sys.getswitchinterval()
    sys.setswitchinterval(_PROMPT_SWITCH_S)
    try:
        yield
    finally:
        if before_s > 2 * _PROMPT_SWITCH_S:  # Or another recording has set it, and will put it back.
            sys.setswitchinterval(before_s)


@contextmanager
def _container(path: Path, kind: str, options: dict[str, str]) -> Iterator["av.container.OutputContainer"]:
    container = av.open(str(path.absolute()), "w", format=kind, options=options)
    try:
        yield container
    except BaseException:
        # Closing a file on a full disk fails too, and must not hide the first error or a Ctrl-C.
        with suppress(av.FFmpegError):
            container.close()
        raise
    container.close()


def _rate(fps: float) -> Fraction:
    return Fraction(fps).limit_denominator(1001)


def _pixels(surface: Surface) -> NDArray[np.uint32]:
    return np.asarray(pygame.surfarray.pixels2d(surface).T)


class _Inks:
    """A palette that suits some frames, and each pixel's nearest ink in it."""

    def __init__(self, samples: Sequence[Surface]) -> None:
        colours, counts = np.unique([_pixels(sample) & 0xFFFFFF for sample in samples], return_counts=True)
        # Weighing by the root of the area keeps the small, strong colours of boxes and states.
        crowd = _rgb(np.repeat(colours, np.sqrt(counts).astype(int)))
        commonest = _rgb(colours[np.argsort(-counts, kind="stable")[:48]])
        rest = Image.fromarray(crowd[None]).quantize(_GIF_INKS - len(commonest), Image.Quantize.MAXCOVERAGE, kmeans=20)
        self._inks = np.vstack([commonest, np.reshape(rest.getpalette() or [], (-1, 3))])[:_GIF_INKS].astype(np.int32)
        self.argb = np.zeros((256, 4), np.uint8)
        self.argb[:_GIF_INKS, 0], self.argb[: len(self._inks), 1:] = 255, self._inks
        self._ink_of = np.full(1 << 24, _GIF_INKS, np.uint8)

    def of(self, surface: Surface) -> NDArray[np.uint8]:
        colours = _pixels(surface) & 0xFFFFFF
        inks = self._ink_of[colours]
        if len(fresh := np.unique(colours[inks == _GIF_INKS])):
            for some in np.array_split(fresh, 1 + len(fresh) // 4096):
                self._ink_of[some] = ((_rgb(some)[:, None] - self._inks) ** 2 @ (3, 4, 2)).argmin(axis=1)
            inks = self._ink_of[colours]
        return inks


def _rgb(colours: NDArray[np.integer]) -> NDArray[np.uint8]:
    return np.stack([colours >> 16, colours >> 8, colours], axis=-1).astype(np.uint8)
