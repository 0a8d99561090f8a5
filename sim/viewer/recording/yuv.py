"""Converts RGB pictures to the encoder's YUV. That costs more than encoding, so only what changed is converted."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Interpolation, VideoReformatter
from numpy.typing import NDArray
from pygame import Rect

from sim.viewer.camera import Size

BT709 = 1  # in FFmpeg's codes for primaries, transfer and matrix alike

_TILE_PX = 16
_BATCH = 256
"""Tiles go to FFmpeg in pictures of this many, since it starts afresh for every new size."""

_ON_ONE_THREAD: dict[str, Any] = {"threads": 1} if int(av.__version__.split(".")[0]) >= 18 else {}
"""Newer PyAV wakes a thread on every core, which for a batch of tiles takes longer than the work."""


class YuvFrames:
    """Converts a series of pictures of one size. Each frame is overwritten when the next is asked for."""

    def __init__(self, size: Size) -> None:
        width, height = self._size = size
        self._whole, self._batches = VideoReformatter(), VideoReformatter()
        self._rows = math.gcd(height, 8)
        self._before: NDArray[np.uint32] | None = None
        self._yuv = np.empty((height * 3 // 2, width), np.uint8)

    def of(self, pixels: NDArray[np.uint32], areas: Sequence[Rect] | None = None) -> Callable[[], av.VideoFrame]:
        """Takes what it needs of a picture, and returns the rest of the work, which another thread may do.

        With `areas`, changes are looked for only there.
        """
        if self._size[0] % _TILE_PX:
            frame = _converted(self._whole, pixels)
            return lambda: frame
        changed = None if self._before is None else self._changed(pixels, self._before, areas)
        if self._before is None or changed is None:
            self._yuv[:], self._before = _converted(self._whole, pixels).to_ndarray(), pixels.copy()
            return self._frame
        down, across = changed
        tiles = _tiled(pixels, self._rows, _TILE_PX)[:, down, across]
        _tiled(self._before, self._rows, _TILE_PX)[:, down, across] = tiles

        def finish() -> av.VideoFrame:
            for some in (slice(first, first + _BATCH) for first in range(0, len(down), _BATCH)):
                self._convert_tiles(tiles[:, some], down[some], across[some])
            return self._frame()

        return finish

    def _frame(self) -> av.VideoFrame:
        return av.VideoFrame.from_numpy_buffer(self._yuv, format="yuv420p")

    def _changed(
        self, pixels: NDArray[np.uint32], before: NDArray[np.uint32], areas: Sequence[Rect] | None
    ) -> tuple[NDArray[np.intp], ...] | None:
        """The rows and columns of the tiles that differ, or None if it is quicker to convert the whole picture."""
        rows, whole = self._rows, Rect((0, 0), self._size)
        tiles = np.zeros((whole.height // rows, whole.width // _TILE_PX), np.uint64)
        now, then = pixels.view(np.uint64), before.view(np.uint64)
        for area in [whole] if areas is None else areas:
            top, bottom = area.top // rows, -(-area.bottom // rows)
            left, right = area.left // _TILE_PX, -(-area.right // _TILE_PX)
            pairs = slice(top * rows, bottom * rows), slice(left * _TILE_PX // 2, right * _TILE_PX // 2)
            differs = (now[pairs] != then[pairs]).view(np.uint64)
            tiles[top:bottom, left:right] = differs.reshape(bottom - top, rows, right - left).max(axis=1)
        return tiles.nonzero() if np.count_nonzero(tiles) < tiles.size / 3 else None

    def _convert_tiles(self, rgb: NDArray[np.uint32], down: NDArray[np.intp], across: NDArray[np.intp]) -> None:
        rows, count = self._rows, len(down)
        batch = np.zeros((rows, _BATCH, _TILE_PX), np.uint32)
        batch[:, :count] = rgb
        turned = _converted(self._batches, batch.reshape(rows, -1), **_ON_ONE_THREAD).to_ndarray()
        for plane, part, shrink in zip(_planes(self._yuv), _planes(turned), (1, 2, 2), strict=True):
            tiles = _tiled(part, rows // shrink, _TILE_PX // shrink)[:, 0, :count]
            _tiled(plane, rows // shrink, _TILE_PX // shrink)[:, down, across] = tiles


def _converted(converter: VideoReformatter, pixels: NDArray[np.uint32], **how: Any) -> av.VideoFrame:
    frame = av.VideoFrame.from_numpy_buffer(pixels.view(np.uint8).reshape(*pixels.shape, 4), format="bgra")
    # With AREA, each sample of colour is the mean of its own four pixels, so a tile needs none of its neighbours.
    return converter.reformat(
        frame,
        format="yuv420p",
        dst_colorspace=BT709,
        dst_color_range=ColorRange.MPEG,
        interpolation=Interpolation.AREA,
        **how,
    )


def _tiled(plane: np.ndarray, rows: int, columns: int) -> np.ndarray:
    """A view as [row in the tile, tile down, tile across, column in the tile]."""
    return plane.reshape(-1, rows, plane.shape[1] // columns, columns).swapaxes(0, 1)


def _planes(yuv: np.ndarray) -> tuple[np.ndarray, ...]:
    height = len(yuv) * 2 // 3
    return yuv[:height], *yuv[height:].reshape(2, height // 2, -1)
