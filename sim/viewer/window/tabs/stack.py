"""The inspector's part on the yard: what lies on a box and when it was reshuffled, and what an ARMG is digging out."""

from functools import partial

import numpy as np
from pygame import Rect

from agents.records import Activity, YardMoveKind
from layouts.yard.stock import NO_BOX, NOWHERE
from sim.trace.yard_history import place_in
from sim.viewer.options import Subject
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.pen import TEXT
from sim.viewer.window.workspace import Workspace
from sim.words import clock, lift_name


def write_stack(column: Column, workspace: Workspace, stock: int) -> None:
    """For a box of the stock. It says nothing of one that is in no stack and is never reshuffled."""
    pane, time_s = workspace.pane, workspace.playback.time_s
    yard = pane.replay.yard
    if (stay := yard.stay_of(stock, time_s))["start_s"] <= time_s < stay["end_s"]:
        column.heading("Its stack")
        column.pair(f"Block {pane.run.terminal.blocks[stay['block']].name}", str(place_in(stay)))
        for label, boxes in (("On it", yard.lying_on(stock, time_s)), ("Beneath it", yard.beneath(stock, time_s))):
            for number, box in enumerate(boxes):
                _write_box(column, workspace, f"{label.lower()} {number + 1}", "" if number else label, box)
            if not boxes and label == "On it" and yard.stock.is_physical:
                column.pair(label, "nothing")
    moves = yard.moves[(yard.moves["stock"] == stock) & (yard.moves["kind"] == YardMoveKind.RESHUFFLE)]
    if len(moves):
        column.heading("Reshuffled")
    for number, move in enumerate(moves, 1):
        lifted_s, goal = float(move["lifted_s"]), place_in(move, "to_")
        why = f"for {lift_name(pane.run, int(move['box']))}" if move in yard.digs else "since its lift was taken back"
        words = f"At {clock(lifted_s)}, {why}" + (f", to {goal}." if goal != NOWHERE else ".")
        line = Rect(column.left, column.y, column.width, 19 * len(column.pen.wrap(words, column.width, TEXT)))
        column.link(f"reshuffle {number}", line, partial(workspace.playback.stop_at, lifted_s))
        column.paragraph(words, colour=None if lifted_s <= time_s else column.pen.theme.faint_text, gap=3)


def write_dig(column: Column, workspace: Workspace, state: np.void) -> None:
    """For a row of `run.states`. It says nothing unless that is an ARMG's, in a reshuffle."""
    yard = workspace.pane.replay.yard
    if state["task"] == Activity.DIG and (dig := yard.dig_in(state, workspace.playback.time_s)) is not None:
        column.heading("Reshuffle")
        _write_box(column, workspace, "in the way", "In the way", int(dig["stock"]))
        for label, end in (("From", "from_"), ("To", "to_")):
            if (place := place_in(dig, end)) != NOWHERE:
                column.pair(label, str(place))


def _write_box(column: Column, workspace: Workspace, name: str, label: str, stock: int) -> None:
    box = int(workspace.pane.replay.yard.box_of[stock])
    subject = Subject("stock", stock) if box == NO_BOX else Subject("box", box)
    column.link(name, Rect(column.left, column.y, column.width, 23), partial(workspace.inspect, subject))
    column.pair(label, workspace.pane.name(subject) + ", which stays" * (box == NO_BOX))
