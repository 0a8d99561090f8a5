"""Converts RGB pictures to the encoder's YUV. That costs more than encoding, so only what changed is converted."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Interpolation, VideoReformatter
from numpy.typing import NDArray
from pygame import Rect

from sim.viewer.camera import Size

BT709 = 1  # in FFmpeg's codes for primaries, transfer and matrix alike

_TILE_PX = 16
_WIDTHS = (_TILE_PX, _TILE_PX // 2, _TILE_PX // 2)  # of a tile in the planes of Y, U and V
_BATCH = 256
"""Tiles go to FFmpeg in pictures of this many, since it starts afresh for every new size."""

_MANY = 1 / 3
"""Past this share of the tiles, it is quicker to work on the whole picture."""

_ON_ONE_THREAD: dict[str, Any] = {"threads": 1} if int(av.__version__.split(".")[0]) >= 18 else {}
"""Newer PyAV wakes a thread on every core, which for a batch of tiles takes longer than the work."""

_Patch = tuple[NDArray[np.intp], np.ndarray]
"""Some indices among the stretches of one plane, and the new stretches."""


class YuvFrames:
    """Converts a series of pictures of one size, in tiles. Each frame is overwritten when the next is finished."""

    def __init__(self, size: Size) -> None:
        width, height = self._size = size
        self._whole, self._batches = VideoReformatter(), VideoReformatter()
        self._rows, self._across = math.gcd(height, 8), width // _TILE_PX
        self._before: NDArray[np.uint32] | None = None
        self._yuv = np.empty((height * 3 // 2, width), np.uint8)

    def of(self, pixels: NDArray[np.uint32], areas: Sequence[Rect] | None = None) -> Callable[[], av.VideoFrame]:
        """Converts what changed, and returns the function that finishes the frame, which another thread may call.

        Those functions must be called in their order. With `areas`, changes are looked for only there.
        """
        if self._size[0] % _TILE_PX:
            frame = _converted(self._whole, pixels)
            return lambda: frame
        if self._before is not None:
            tiles = self._changed(pixels, self._before, areas)
            if len(tiles) < _MANY * pixels.size / (self._rows * _TILE_PX):
                places = self._places(tiles, self._rows)
                _stretches(self._before).put(places, rgb := _stretches(pixels).take(places))
                return partial(self._patched, self._patches(tiles, rgb.view(np.uint32)))
        self._before = pixels.copy()
        return partial(self._replaced, _converted(self._whole, pixels).to_ndarray())

    def _changed(
        self, pixels: NDArray[np.uint32], before: NDArray[np.uint32], areas: Sequence[Rect] | None
    ) -> NDArray[np.intp]:
        """The numbers of the tiles that differ."""
        rows = self._rows
        marked = np.full((len(pixels) // rows, self._across), areas is None)
        for area in areas or ():
            down = slice(area.top // rows, -(-area.bottom // rows))
            marked[down, area.left // _TILE_PX : -(-area.right // _TILE_PX)] = True
        tiles = marked.ravel().nonzero()[0]
        if len(tiles) > _MANY * marked.size:
            return np.flatnonzero(_differing(pixels, before).reshape(-1, rows, self._across).any(axis=1))
        places = self._places(tiles, rows)
        return tiles[_differing(_stretches(pixels).take(places), _stretches(before).take(places)).any(axis=0)]

    def _places(self, tiles: NDArray[np.intp], rows: int) -> NDArray[np.intp]:
        """[row, tile]: the indices of some tiles among the stretches of a plane, in which a tile has so many rows."""
        down, across = np.divmod(tiles, self._across)
        return down * (rows * self._across) + across + (np.arange(rows) * self._across)[:, None]

    def _patches(self, tiles: NDArray[np.intp], rgb: NDArray[np.uint32]) -> list[_Patch]:
        if not len(tiles):
            return []
        padded = np.zeros((self._rows, -(-len(tiles) // _BATCH) * _BATCH * _TILE_PX), np.uint32)
        padded[:, : rgb.shape[1]] = rgb
        batches = (np.ascontiguousarray(one) for one in np.hsplit(padded, padded.shape[1] // (_BATCH * _TILE_PX)))
        turned = [_planes(_converted(self._batches, batch, **_ON_ONE_THREAD).to_ndarray()) for batch in batches]
        luma, chroma = self._places(tiles, self._rows), self._places(tiles, self._rows // 2)
        return [
            (places, np.ascontiguousarray(_stretches(np.hstack(parts), width)[:, : len(tiles)]))
            for parts, places, width in zip(zip(*turned, strict=True), (luma, chroma, chroma), _WIDTHS, strict=True)
        ]

    def _patched(self, patches: list[_Patch]) -> av.VideoFrame:
        for plane, width, (places, stretches) in zip(_planes(self._yuv), _WIDTHS, patches, strict=False):
            _stretches(plane, width).put(places, stretches)
        return av.VideoFrame.from_numpy_buffer(self._yuv, format="yuv420p")

    def _replaced(self, yuv: np.ndarray) -> av.VideoFrame:
        self._yuv = yuv
        return self._patched([])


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


def _stretches(plane: np.ndarray, width: int = _TILE_PX) -> np.ndarray:
    """A view in which each row of each tile is one item, so that numpy moves it as a whole."""
    return plane.view(f"V{width * plane.itemsize}")


def _differing(now: np.ndarray, then: np.ndarray) -> NDArray[np.uint64]:
    """A number for each stretch, which is 0 if it is the same. Its eight pairs of pixels give a byte each."""
    return np.asarray((now.view(np.uint64) != then.view(np.uint64)).view(np.uint64))


def _planes(yuv: np.ndarray) -> tuple[np.ndarray, ...]:
    height = len(yuv) * 2 // 3
    return yuv[:height], *yuv[height:].reshape(2, height // 2, -1)
