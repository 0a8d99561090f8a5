"""The yard's stacks as piles of tiles, for the view from above."""

import numpy as np

from layouts.base.columns import table_of
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M, YARD_BAY_PITCH_M, Block, Terminal
from layouts.yard.stock import NO_BOX
from sim.trace.replay import Floats, Indices, Replay
from sim.trace.run import Table
from sim.trace.yard_history import STAY
from sim.viewer.paint.mosaic import Tile
from sim.viewer.scene.cargo import OTHER, Piles, Resting


def yard_piles(terminal: Terminal, replay: Replay | None) -> Piles:
    """Each row is cut into tiles wherever any box ends. A yard of 40 ft boxes has one for each stack, and is quick."""
    shape = terminal.blocks[0]
    stays = _ever_seen(replay) if replay else table_of(STAY, 0)
    bays = np.append(4 * np.arange(shape.bays) + 2, stays["bay"])
    is_short = np.append(np.zeros(shape.bays, bool), stays["length_ft"] == 20)
    footprints, footprint_of = np.unique(2 * bays + is_short, return_inverse=True)
    spans_m, covers = _cut(footprints // 2, footprints % 2)
    tiles: list[Tile] = []
    for block in terminal.blocks:
        tiles += _tiles(block, spans_m, len(tiles) + 1)
    is_marked = np.isin(np.arange(len(spans_m)), covers[footprint_of[: shape.bays]])
    box = replay.yard.box_of[stays["stock"]] if replay else np.zeros(0, np.intp)
    first_tile = (stays["block"].astype(np.intp) * shape.rows + stays["row"] - 1) * len(spans_m)
    boxes = Resting(
        tiles=first_tile[:, None] + covers[footprint_of[shape.bays :]],
        tier=stays["tier"].astype(np.intp) - 1,
        box=np.where(box == NO_BOX, OTHER, box),
        x_m=stays["x_m"],
        y_m=stays["y_m"],
        length_ft=stays["length_ft"].astype(np.intp),
        from_s=np.where(stays["start_s"] > 0, stays["start_s"], -np.inf),
        until_s=stays["end_s"],
        is_discharge=(box != NO_BOX) & (replay.run.boxes["move"][box] == Move.DISCHARGE if replay else False),
        shade=shade_of(stays["stock"]),
    )
    return Piles(tiles, boxes, shape.tiers, aboard=False, is_marked=np.tile(is_marked, len(tiles) // len(spans_m)))


def shade_of(stock: Indices | int) -> Floats:
    """A scatter from 0 to 1, which picks the colour of another ship's box. It keeps that wherever it is moved."""
    return np.asarray(np.sin(stock * 12.99) * 4375.85 % 1)


def _ever_seen(replay: Replay) -> Table:
    """Of the boxes that are never moved, only the highest in each place can be seen from above."""
    stays, shape = replay.yard.stays, replay.run.terminal.blocks[0]
    stays = stays[stays["end_s"] > stays["start_s"]]
    is_lasting = (stays["start_s"] == 0) & np.isinf(stays["end_s"]) & (replay.yard.box_of[stays["stock"]] == NO_BOX)
    place = stays["block"], stays["row"] - 1, stays["bay"]
    highest = np.zeros((len(replay.run.terminal.blocks), shape.rows, 4 * shape.bays), np.int16)
    np.maximum.at(highest, tuple(part[is_lasting] for part in place), stays["tier"][is_lasting])
    return stays[~is_lasting | (stays["tier"] == highest[place])]


def _cut(bays: Indices, is_short: Indices) -> tuple[Floats, Indices]:
    """The spans of a row's tiles, from where its stacks begin, and the tiles that each footprint covers, with repeats.

    A 45 ft box is drawn as long as one of 40 ft, or it would run into the next bay's.
    """
    half_m = np.where(is_short, BOX_LENGTH_M[20], BOX_LENGTH_M[40]) / 2
    ends_m = (bays[:, None] * YARD_BAY_PITCH_M / 4 + half_m[:, None] * (-1, 1)).round(3)
    cuts_m = np.unique(ends_m)
    first, past = cuts_m.searchsorted(ends_m).T
    covers = np.minimum(first[:, None] + np.arange((past - first).max()), past[:, None] - 1)
    used, numbers = np.unique(covers, return_inverse=True)
    return np.stack([cuts_m[used], cuts_m[used + 1]], axis=1), numbers.reshape(covers.shape)


def _tiles(block: Block, spans_m: Floats, first_ink: int) -> list[Tile]:
    rows_x_m, spans = [block.stack_at(0, row)[0] for row in range(block.rows)], (block.stacks_y_m + spans_m).tolist()
    bounds = ((x - BOX_WIDTH_M / 2, low, x + BOX_WIDTH_M / 2, high) for x in rows_x_m for low, high in spans)
    return [(*one, ink) for ink, one in enumerate(bounds, first_ink)]
