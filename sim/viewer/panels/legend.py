"""What the colours and signs mean, the scales of the heat maps, and the scale bar."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
import pygame
from pygame import Surface

from agents.records import Activity, State
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M, Terminal
from sim.analysis.shown_states import DIGGING
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.paint.shapes import card, rectangle
from sim.viewer.paint.stamps import Stamp, bar
from sim.viewer.panels.card_writer import CardWriter
from sim.viewer.scene.badges import Badges
from sim.viewer.scene.ground import rack_colour
from sim.viewer.scene.heat_layer import HeatMap, ramp
from sim.viewer.scene.machine_stamps import STRIPE_SHADE, buried_dot, stripes
from sim.viewer.scene.tracks import claim_colour, route_colour
from sim.viewer.theme import BLACK, Colour

WIDTH = 280
_STATES = {
    State.TRAVELLING: "Travelling",
    State.WORKING: "Working",
    State.WAITING: "Waiting",
    State.BLOCKED: "Blocked",
    State.BROKEN: "Broken",
    State.IDLE: "Idle",
}
_SIZE = 15
_STRIPES = Stamp(stripes(0, BOX_LENGTH_M[20], BLACK, STRIPE_SHADE))

LegendEntry = tuple[Surface, str]
LegendGroup = tuple[str, list[LegendEntry]]


def sections(
    canvas: Canvas, badges: Badges, terminal: Terminal, runs: list[Run], overlays: frozenset[str]
) -> Iterator[LegendGroup]:
    theme, ui, cranes = canvas.theme, canvas.ui, terminal.quay_cranes

    def swatch(*colours: Colour, height: float = 11) -> Surface:
        whole = Surface((round(24 * ui), max(1, round(height * ui))), pygame.SRCALPHA, 32)
        width = math.ceil(whole.width / len(colours))
        for index, colour in enumerate(colours):
            whole.blit(card((width, whole.height), 2 * ui / len(colours), colour), (index * width, 0))
        return whole

    digs = any((run.states["task"] == Activity.DIG).any() for run in runs)
    states = [*_STATES.items(), *[(DIGGING, "Digging")] * digs]
    yield "Machines", [(badges.state(canvas, state), word) for state, word in states]
    moves = {move for run in runs for move in np.unique(run.boxes["move"]).tolist()}
    if len(cranes) <= len(theme.cranes):
        way = "By" if Move.DISCHARGE in moves else "For"
        boxes = [(swatch(theme.crane(index)), f"{way} {crane.name}") for index, crane in enumerate(cranes)]
    else:
        boxes = [(swatch(*theme.cranes[:4]), "By crane")]
    boxes.append((swatch(theme.other_boxes[0]), "Others"))
    if digs:
        buried, dot = swatch(theme.other_boxes[0]), buried_dot(theme.crane(0), theme.panel)
        canvas.printer.print(buried, dot, buried.width / 2, buried.height / 2, buried.height / 1.6)
        boxes.append((buried, "Buried load"))
    yield "Boxes", boxes
    if moves - {Move.LOAD}:
        plain, striped = (swatch(*theme.cranes[:2]) for _ in range(2))
        canvas.printer.print(striped, _STRIPES, striped.width / 2, striped.height / 2, striped.height / BOX_WIDTH_M)
        looks = {
            Move.LOAD: (plain, "Load"),
            Move.DISCHARGE: (striped, "Discharge"),
            Move.HATCH: (swatch(theme.hatch_cover), "Hatch cover"),
        }
        yield "Moves", [look for move, look in looks.items() if move in moves]
    rack = swatch(theme.lane)
    canvas.printer.print(rack, _rack(rack_colour(theme)), rack.width / 2, rack.height / 2, rack.height)
    marks = (
        (any(one.racks for one in (terminal, *(run.terminal for run in runs))), rack, "Rack"),
        (any(run.loops for run in runs), swatch(*theme.cranes[:3], height=3), "Loops"),
        (any(run.dividers for run in runs), swatch(theme.text, theme.panel, theme.text, height=3), "Divider"),
        ("claims" in overlays, swatch(claim_colour(theme, State.TRAVELLING)), "Claimed"),
        ("routes" in overlays, swatch(*(route_colour(theme, crane) for crane in range(3)), height=3), "Haul"),
        ("routes" in overlays, swatch(route_colour(theme, None), height=3), "Empty trip"),
    )
    if lanes := [(sample, word) for shown, sample, word in marks if shown]:
        yield "Lanes", lanes


@cache
def _rack(colour: Colour) -> Stamp:
    """One high."""
    beams = [bar(0, side * 0.42, 2.1, 0.16, colour) for side in (-1, 1)]
    return Stamp([*beams, *(bar(x, side * 0.28, 0.16, 0.24, colour) for x in (-0.8, 0, 0.8) for side in (-1, 1))])


def legend_card(canvas: Canvas, parts: Iterator[LegendGroup]) -> Surface:
    writer = CardWriter(canvas, WIDTH)
    writer.y = -4
    for heading, entries in parts:
        writer.paragraph(heading, 14, canvas.theme.faint_text, bold=True)
        writer.y += 6
        for index, entry in enumerate(entries):
            _put_entry(writer, entry, index % 2 * writer.width / 2, writer.width / 2)
            writer.y += 26 if index % 2 or index == len(entries) - 1 else 0
        writer.y += 10
    writer.y -= 16
    return writer.finish()


def legend_band(canvas: Canvas, parts: Iterator[LegendGroup], width: float) -> Surface:
    """The legend with its entries in rows, on a card that is no wider than they need."""
    writer, x, widest = CardWriter(canvas, width, 10), 6.0, 0.0
    for entry in (entry for _, entries in parts for entry in entries):
        needed = min(170, 46 + canvas.lettering.width(entry[1], _SIZE * canvas.ui) / canvas.ui)
        if x + needed > writer.width and x > 6:
            x, writer.y = 6, writer.y + 26
        _put_entry(writer, entry, x, needed)
        x += needed
        widest = max(widest, x)
    writer.y, writer.width = writer.y + 21, min(widest, writer.width)
    return writer.finish()


def _put_entry(writer: CardWriter, entry: LegendEntry, x: float, width: float) -> None:
    sample, word = entry
    writer.put(sample, x + 12, 10.5 - sample.height / writer.canvas.ui / 2, align=0.5)
    writer.put(writer.line(word, _SIZE, within=width - 33), x + 31)


def heat_scale(canvas: Canvas, shown: HeatMap) -> Surface:
    writer, heat, ui = CardWriter(canvas, WIDTH), shown.heat, canvas.ui
    writer.y = -6
    against = ", less the first run's" * bool(shown.below)
    writer.paragraph(f"{heat.title}{against}, {heat.span.words}", 14, canvas.theme.faint_text, bold=True)
    if not shown.peak:
        writer.paragraph("None", _SIZE)
        return writer.finish()
    least = -1 if shown.below else 0
    levels = np.linspace(least, 1, round(writer.width * ui))
    inks = np.where(levels[:, None] < 0, ramp(shown.below or shown.colours, levels**2), ramp(shown.colours, levels**2))
    strip = pygame.surfarray.make_surface(inks[:, None])
    writer.put(pygame.transform.scale(strip, (strip.width, max(1, round(12 * ui)))), down=7)
    writer.y += 23
    for share in (0, 0.5, 1):
        level = least + (1 - least) * share
        value, sign = shown.peak * level**2, "−" if level < 0 else "+" if shown.below and level else ""
        text = f"{sign}{value:,.{int(0 < value < 10)}f}{heat.unit if heat.unit == '%' else ' ' + heat.unit}"
        writer.put(writer.line(text, 14), writer.width * share, align=share)
    writer.y += 13
    return writer.finish()


def scale_bar(canvas: Canvas) -> Surface:
    """A bar of the longest round distance that fits. Its frame has one size, so nothing beside it moves in a zoom."""
    ui, theme, scale = canvas.ui, canvas.theme, canvas.camera.unfolded_at(0).px_per_m
    most_m = 146 * ui / scale
    power = 10 ** math.floor(math.log10(most_m))
    length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m * (1 + 1e-9))
    words = canvas.lettering.line(
        f"{length_m:g} m" if length_m < 1000 else f"{length_m / 1000:g} km", 15 * ui, theme.text
    )
    thick, length = max(1, round(2 * ui)), round(length_m * scale)
    pad = round(7 * ui)
    bar = Surface((round(146 * ui) + thick + 2 * pad, words.height + 5 * thick + pad), pygame.SRCALPHA, 32)
    plate = card((max(length + thick, words.width) + 2 * pad, bar.height), 6 * ui, theme.panel, opacity=0.85)
    bar.blit(plate, (0, 0), special_flags=pygame.BLEND_RGBA_MAX)
    bar.blit(words, (pad, pad // 3))
    for left, width, height in ((0, length, thick), (0, thick, 4 * thick), (length, thick, 4 * thick)):
        bar.fill(theme.text, (pad + left, bar.height - pad - height, width, height))
    return bar


def draw_progress(canvas: Canvas, share: float) -> None:
    """A line along the foot of the picture, which fills as the run's time passes."""
    (width, height), theme = canvas.surface.size, canvas.theme
    top = height - max(2, round(5 * canvas.ui))
    rectangle(canvas.surface, (0, top, width, height), theme.panel_edge)
    rectangle(canvas.surface, (0, top, width * share, height), theme.accent)
    canvas.note(("progress", share), pygame.Rect(0, top, width, height - top))
