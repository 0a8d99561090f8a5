"""The card with the title, the clock and the live measures, and the card of a run's results."""

from typing import NamedTuple

from pygame import Surface

from sim.analysis.measures import Live, Measures, cost_label
from sim.analysis.moves import move_kinds
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.panels.card_writer import CardWriter, LooseCard
from sim.words import clock, counted

WIDTH = 340
_IN_ONE_LINE, _TILE = 900, 132


class Tally(NamedTuple):
    """How many of the boxes that go one way have arrived."""

    verb: str
    done: int
    total: int

    @property
    def text(self) -> str:
        return f"{self.done:,} of {self.total:,}"


class Tallies:
    """Counts a run's discharges and its loads, or whichever of the two it has."""

    def __init__(self, run: Run) -> None:
        kinds = move_kinds(run)
        self._discharges, self._loads = int(kinds.discharged.sum()), int(kinds.loaded.sum())

    def of(self, live: Live) -> tuple[Tally, ...]:
        discharged = Tally("discharged", live.containers_discharged, self._discharges)
        loaded = Tally("loaded", live.containers_loaded, self._loads)
        return tuple(tally for tally in (discharged, loaded) if tally.total) or (loaded,)


class Status(NamedTuple):
    """The content of the status card. An empty field is left off the card."""

    title: str
    subtitle: str
    clock: str
    end: str
    tallies: tuple[Tally, ...]
    rows: tuple[tuple[str, str], ...]


def live_rows(live: Live) -> tuple[tuple[str, str], ...]:
    return (
        ("Boxes an hour", f"{live.containers_per_hour:,.0f}"),
        ("Blockings", f"{live.blocking_count:,}"),
        ("Blocked, in all", clock(live.blocked_s)),
        ("Crane waits, in all", clock(live.main_wait_s)),
    )


def status_card(canvas: Canvas, status: Status) -> LooseCard:
    """The status as a tall card, to stand beside the terminal."""
    writer, theme = CardWriter(canvas, WIDTH, 22), canvas.theme
    writer.y = -6
    writer.paragraph(status.title, 27, bold=True, most=3)
    writer.paragraph(status.subtitle, 16, theme.faint_text)
    if status.clock:
        used = writer.put(writer.line(status.clock, 52, bold=True))
        writer.put(writer.line(status.end, 18, theme.faint_text, within=writer.width - used - 10), used + 10, 35)
        writer.y += 72
    writer.y += 6 * bool(status.tallies)
    for tally in status.tallies:
        writer.row(f"Boxes {tally.verb}", tally.text)
        _draw_bar(writer, tally.done, tally.total)
        writer.y += 20
    for label, value in status.rows:
        writer.row(label, value)
    writer.y -= 6
    return writer.loose()


def status_band(canvas: Canvas, status: Status, width: float) -> LooseCard:
    """The status as a wide card, to lie above the terminal in a narrow picture."""
    if width >= _IN_ONE_LINE:
        return _status_line(canvas, status, width)
    writer, theme = CardWriter(canvas, width, 16), canvas.theme
    writer.y = -4
    if status.title or status.subtitle or status.clock:
        used = writer.put(writer.line(status.clock, 26, bold=True), writer.width, align=1) + 12 if status.clock else 0
        title = (
            writer.put(writer.line(status.title, 26, bold=True, within=writer.width - used)) + 12 if status.title else 0
        )
        if status.subtitle and writer.width - used - title > 60:
            writer.put(
                writer.line(status.subtitle, 16, theme.faint_text, within=writer.width - used - title), title, 10
            )
        writer.y += 42
    if tallies := status.tallies:
        _draw_bar(writer, sum(tally.done for tally in tallies), sum(tally.total for tally in tallies))
        writer.y += 14
    tiles = [*((tally.verb.capitalize(), tally.text) for tally in tallies), *status.rows][:4]
    for index, (label, value) in enumerate(tiles):
        pitch = writer.width / len(tiles)
        writer.put(writer.line(value, 20, bold=True, within=pitch - 6), index * pitch)
        writer.put(writer.line(label, 14, theme.faint_text, within=pitch - 6), index * pitch, 26)
    writer.y += 42 if tiles else -8
    return writer.loose()


def _status_line(canvas: Canvas, status: Status, width: float) -> LooseCard:
    """The title at the left, the clock at the right, and as many measures as fit between them."""
    writer, faint = CardWriter(canvas, width, 12), canvas.theme.faint_text
    room = min(0.3 * width, 420)
    title = writer.put(writer.line(status.title, 24, bold=True, within=room), 6, -7 if status.subtitle else 2)
    subtitle = writer.put(writer.line(status.subtitle, 14, faint, within=room), 6, 23)
    writer.put(writer.line(status.clock, 32, bold=True), writer.width - 6, -3, align=1)
    left, right = max(title, subtitle) + 40, writer.width - 140
    tiles = [*((tally.verb.capitalize(), tally.text) for tally in status.tallies), *status.rows]
    tiles = tiles[: int((right - left) // _TILE)]
    for index, (label, value) in enumerate(tiles):
        pitch = min((right - left) / len(tiles), 190)
        writer.put(writer.line(value, 19, bold=True, within=pitch - 4), left + index * pitch, -3)
        writer.put(writer.line(label, 14, faint, within=pitch - 4), left + index * pitch, 23)
    writer.y = 40
    return writer.loose()


def _draw_bar(writer: CardWriter, done: int, total: int) -> None:
    writer.block(0, 0, writer.width, 7, writer.canvas.theme.panel_edge, 3.5)
    if done:
        writer.block(0, 0, max(7, writer.width * done / total), 7, writer.canvas.theme.accent, 3.5)


def results_card(canvas: Canvas, measures: Measures, stalled: bool, width: float) -> Surface:
    writer, theme = CardWriter(canvas, min(width, 520), 32), canvas.theme
    writer.y = -8
    writer.paragraph(_heading(measures, stalled), 22, theme.faint_text)
    writer.paragraph(clock(measures.makespan_s), 76, theme.accent, bold=True)
    writer.block(0, 4, writer.width, 1.5, theme.panel_edge, 0)
    writer.y += 22
    of_a_call = (("The ship can sail after", clock(measures.ship_time_s)), ("Dual cycles", f"{measures.dual_cycles:,}"))
    for label, value in (
        *(of_a_call if measures.containers_discharged and not stalled else ()),
        ("Planned", clock(measures.planned_makespan_s)),
        ("Lower bound", clock(measures.lower_bound_s)),
        (cost_label(measures.is_disturbed), f"{round(measures.traffic_cost_percent, 1) + 0.0:.1f}%"),
        ("Boxes an hour", f"{measures.containers_per_hour:,.0f}"),
        ("Blockings", f"{measures.blocking_count:,}"),
        ("Blocked, in all", clock(measures.blocked_s)),
    ):
        writer.row(label, value, 22)
    writer.y -= 10
    return writer.finish()


def _heading(measures: Measures, stalled: bool) -> str:
    loaded, discharged = measures.containers_loaded, measures.containers_discharged
    if stalled:
        return f"{loaded + discharged:,} of {measures.containers:,} boxes, stalled at"
    if loaded and discharged:
        return f"{discharged:,} discharged and {loaded:,} loaded in"
    return f"{counted(measures.containers, 'box', 'boxes')} {'discharged' if discharged else 'loaded'} in"
