"""The runs' maps, side by side, each under a strip of its live measures."""

import math
from dataclasses import replace
from functools import partial

from pygame import Rect

from layouts.terminal.parts import Point, Terminal
from sim.viewer.camera import Camera, Size
from sim.viewer.options import Options
from sim.viewer.renderer import Drawn
from sim.viewer.window.parts.buttons import button, button_row
from sim.viewer.window.parts.layout_handles import draw_layout_handles
from sim.viewer.window.parts.legend import LegendStrip
from sim.viewer.window.parts.map_pointer import MapPointer
from sim.viewer.window.parts.ruler import draw_ruler
from sim.viewer.window.state.pane import Pane
from sim.viewer.window.widgets.pen import Control, Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock

_CARD_SCALE = 0.8
_WHEEL_ZOOM = 1.2
_MOST_IN_A_ROW = 3
_GAP = 10
_HEADING_MARGINS = 86
_LAYOUT_TOOLS = {"undo": "Undo", "redo": "Redo", "close_area": "Close an area", "next_part": "Select a part"}


class Maps:
    """Draws a map for each pane, and lets the mouse pan, zoom and select in it."""

    def __init__(self) -> None:
        self.area = Rect()  # of all the maps, below the first row of strips
        self.areas_px: list[Rect] = []
        self._maps: list[Rect] = []
        self._offered_for: object = None
        self._legend = LegendStrip()
        self._overview: tuple[object, Camera] | None = None

    def draw_strips(self, pen: Pen, workspace: Workspace, area: Rect) -> None:
        """Draws all that lies round the maps, and so comes before them: their strips, the gaps and the legend."""
        count = max(1, len(workspace.shown))
        width = _grid(area, count)[0].width
        has_two_lines = count > 1 and any(len(_heading(pen, workspace, index, width)) > 1 for index in range(count))
        strip = 48 if count == 1 else 76 + 17 * has_two_lines
        self.area = Rect(area.left, area.top + strip, area.width, area.height - strip)
        if workspace.view.legend and _is_cramped(workspace):
            self.area.height -= self._legend.draw(pen, workspace, self.area)
        whole = Rect(area.topleft, (area.width, self.area.bottom - area.top))
        if count > 1:
            pen.fill(whole, pen.theme.panel_edge)  # between the runs, and in any empty cell
        cells = _grid(whole, count)
        self._maps = [Rect(cell.left, cell.top + strip, cell.width, max(1, cell.height - strip)) for cell in cells]
        for index, cell in enumerate(cells):
            pen.fill(Rect(cell.topleft, (cell.width, strip)), pen.theme.panel)
            _draw_strip(pen, workspace, index, Rect(cell.topleft, (cell.width, strip)))

    def draw(self, pen: Pen, workspace: Workspace, in_motion: bool) -> None:
        """Draws the maps, in the room that `draw_strips` last left for them."""
        panes: list[Pane | None] = [*workspace.shown] or [None]
        maps = self._maps
        # One camera serves them all, so all must have the same size in pixels, however their edges are rounded.
        size_px = min(pen.px(one).width for one in maps), max(1, min(pen.px(one).height for one in maps))
        self.areas_px = [Rect(pen.px(one).topleft, size_px).clamp(pen.surface.get_rect()) for one in maps]
        self._offer_side_view(pen, workspace)
        options = [_options(pen, workspace, pane) for pane in panes]
        camera = self._camera(workspace, options[panes.index(workspace.runs.active) if workspace.shown else 0])
        for index, (pane, area_px) in enumerate(zip(panes, self.areas_px, strict=True)):
            renderer, time_s = pane.renderer if pane else workspace.renderer, workspace.playback.time_s
            drawn = renderer.draw(pen.surface.subsurface(area_px), time_s, camera, options[index], in_motion)
            workspace.view.covered_px = _covered_px(drawn, Rect((0, 0), camera.size))
            above_px = renderer.areas(area_px.size, options[index])[0]
            above = Rect(maps[index].topleft, [math.ceil(side / pen.scale) for side in above_px.size])
            _answer_mouse(pen, workspace, index, above.clip(maps[index]), area_px, drawn)
            if above and (workspace.editing or workspace.view.tool):
                surface = pen.surface.subsurface(above_px.move(area_px.topleft))
                over = MapPointer(pen, renderer.canvas(surface, camera, options[index]), above.clip(maps[index]))
                with pen.clipped(over.area):
                    if workspace.editing:
                        draw_layout_handles(over, workspace)
                    if workspace.view.tool == "ruler":
                        draw_ruler(over, workspace, renderer.terminal, f"ruler {index + 1}")

    def _offer_side_view(self, pen: Pen, workspace: Workspace) -> None:
        side, panes, size = workspace.view.side, workspace.runs.panes, self.areas_px[0].size
        is_plain = len(panes) == 1 and not workspace.view.overlays  # An overlay asks for a closer look at the map.
        if side.fills_spare_width and (suits := (size, is_plain, [pane.key for pane in panes])) != self._offered_for:
            side.shown = is_plain and panes[0].renderer.has_spare_width(size, _options(pen, workspace, None))
            self._offered_for = suits

    def _camera(self, workspace: Workspace, options: Options) -> Camera:
        view, size = workspace.view, self.areas_px[0].size
        if workspace.editing:
            return view.settle(_over_the_apron(workspace.runs.editor.draft.built, size), None)
        options = replace(options, overlays=frozenset(), selection=None, side=None if options.side is None else 0)
        suits = (size, options, view.bounds_m)
        if self._overview is None or self._overview[0] != suits:
            self._overview = suits, workspace.runs.renderer.overview(size, options, view.bounds_m)
        subject = workspace.subject if view.following else None
        return view.settle(
            self._overview[1], workspace.pane.renderer.locate(subject, workspace.playback.time_s) if subject else None
        )


def _over_the_apron(terminal: Terminal, size: Size) -> Camera:
    """With room inland for the apron to grow. Of a long quay it shows the middle, where a lane can be hit."""
    seaward_m, inland_m = terminal.rails_y_m[1] - 16, terminal.blocks[0].stacks_y_m + 30
    middle_m = terminal.quay_length_m / 2
    half_m = min(middle_m + 8, 0.7 * (inland_m - seaward_m) * size[0] / size[1])
    return Camera.fit((middle_m - half_m, seaward_m, middle_m + half_m, inland_m), size)


def _grid(area: Rect, count: int) -> list[Rect]:
    """Cells of one size, in as few rows as leave each strip room for its measures."""
    rows = math.ceil(count / _MOST_IN_A_ROW)
    columns = math.ceil(count / rows)
    width, height = (area.width + _GAP) // columns, (area.height + _GAP) // rows
    return [
        Rect(area.left + index % columns * width, area.top + index // columns * height, width - _GAP, height - _GAP)
        for index in range(count)
    ]


def _is_cramped(workspace: Workspace) -> bool:
    return not workspace.editing and (len(workspace.runs.panes) > 1 or workspace.gantt.shown)


def _options(pen: Pen, workspace: Workspace, pane: Pane | None) -> Options:
    """The picture's options, without the clock and the measures, which the window draws itself."""
    legend = workspace.view.legend and not _is_cramped(workspace) and not workspace.editing
    panes = workspace.shown
    return replace(
        Options(workspace.view.theme, overlays=frozenset({"routes"})) if workspace.editing else workspace.options(pane),
        ui_scale=_CARD_SCALE * pen.scale * (0.85 if len(panes) > 1 else 1),
        clock=False,
        progress=False,
        measures=False,
        legend=legend,
        minimap=pane is panes[-1] if panes else not workspace.editing,  # One camera needs only one.
    )


def _covered_px(drawn: Drawn, area_px: Rect) -> float:
    """How far the cards in the top right corner reach in."""
    corner = [card for card in drawn.cards if card.left > area_px.width * 0.6 and card.top < area_px.height / 2]
    return max((area_px.width - card.left for card in corner), default=0)


def _answer_mouse(pen: Pen, workspace: Workspace, index: int, area: Rect, area_px: Rect, drawn: Drawn) -> None:
    view = workspace.view

    def pointer_px() -> Point:
        return pen.pointer[0] * pen.scale - area_px.left, pen.pointer[1] * pen.scale - area_px.top

    def click() -> None:
        if workspace.editing:
            workspace.runs.editor.select(None)
        elif index < len(workspace.runs.panes):
            workspace.runs.activate(index)
            workspace.select(workspace.pane.renderer.pick(workspace.playback.time_s, view.camera, pointer_px()))
            if workspace.subject:
                workspace.tab = "inspect"

    def slide_over_minimap() -> None:
        if place := drawn.minimap_point(*pointer_px()):
            view.centre_on(*place)

    pen.add(
        Control(
            f"map {index + 1}",
            area,
            click,
            drag=lambda right, down: view.pan(right * pen.scale, down * pen.scale, pointer_px()[1]),
            wheel=lambda steps: view.zoom(_WHEEL_ZOOM**steps, pointer_px()),
            cursor="arrow",
        )
    )
    if drawn.minimap:
        small = Rect([edge / pen.scale for edge in drawn.minimap[0].move(area_px.topleft)])
        pen.add(Control(f"minimap {index + 1}", small, slide=slide_over_minimap))


def _draw_strip(pen: Pen, workspace: Workspace, index: int, area: Rect) -> None:
    panes = workspace.runs.panes
    pen.rule(area.left, area.bottom - 1, area.width, 0)
    if workspace.editing:
        pen.text("Layout of the next run", area.left + 16, area.centery, 15, bold=True)
        button_row(pen, workspace, _LAYOUT_TOOLS, area.right - 8, area.centery, leftwards=True)
        return
    if not panes:
        pen.text("No run yet", area.left + 16, area.centery, colour=pen.theme.faint_text)
        return
    pane, tiles = panes[index], Rect(area.left + 16, area.bottom - 46, area.width - 24, 44)
    if len(panes) == 1:
        facts = pane.tried.facts
        title = facts["strategy"].capitalize() + (
            " routes" if facts["routing"] == "nearest" else f", {facts['routing']}"
        )
        title = f"Try {pane.tried.number}: {pane.run.routes}" if len(workspace.runs.tries.all) > 1 else title
        pen.text(title, tiles.left, tiles.top + 13, 15, bold=True, within=178)
        aware = ", traffic-aware" if pane.run.settings.traffic_aware else ""
        plan = pane.run.dispatch_suffix or f", {facts['solver']}{aware}"
        if len(plan) > len(", nearest dispatch"):
            plan = plan.removesuffix(" dispatch")
        pen.faint(facts["fleet"] + plan, tiles.left, tiles.top + 31, within=178)
        tiles = Rect(tiles.left + 190, tiles.top, tiles.width - 190, tiles.height)
    else:
        _draw_heading(pen, workspace, index, area)
    live = pane.analysis.live.at(workspace.playback.time_s)
    tallies = pane.analysis.tallies.of(live)
    done, total = sum(tally.done for tally in tallies), sum(tally.total for tally in tallies)
    labels = [tally.verb.capitalize() if len(tallies) > 1 else f"Boxes {tally.verb}" for tally in tallies]
    if done == total and len(tallies) == 1:
        labels = [f"{tallies[0].verb.capitalize()} in {clock(pane.run.makespan_s)}"]
    measures = (
        *zip(labels, (tally.text for tally in tallies), strict=True),
        ("Blockings", f"{live.blocking_count:,}"),
        ("Blocked", clock(live.blocked_s)),
        ("Boxes an hour", f"{live.containers_per_hour:,.0f}"),
        ("Main trolley wait", clock(live.main_wait_s)),
        ("ARMG wait", clock(live.armg_wait_s)),
        ("AGV dwell", clock(live.agv_dwell_s)),
    )[: max(3, tiles.width // 112)]
    pitch = (tiles.width - 30) / len(measures)
    for place, (label, value) in enumerate(measures):
        left, within = tiles.left + place * pitch + 30 * bool(place), pitch - 4 + 30 * (not place)
        pen.text(value, left, tiles.top + 13, 15, bold=True, within=within)
        pen.faint(label, left, tiles.top + 31, within=within)
    pen.fill(Rect(area.left, area.bottom - 2, area.width * done / max(total, 1), 2), pen.theme.accent)


def _heading(pen: Pen, workspace: Workspace, index: int, width: int) -> list[str]:
    """Two lines at most. The changes that do not fit are counted, and the Tries tab has them all."""
    phrases, number = workspace.runs.differences[index], workspace.runs.panes[index].tried.number
    for left_out in range(len(phrases)):
        said = ", ".join(phrases[: len(phrases) - left_out]) + f" and {left_out} more" * bool(left_out)
        if len(pen.wrap(f"Try {number}: {said}", width - _HEADING_MARGINS, bold=True)) <= 2:
            break
    return pen.wrap(f"Try {number}: {said}", width - _HEADING_MARGINS, bold=True, most=2)


def _draw_heading(pen: Pen, workspace: Workspace, index: int, area: Rect) -> None:
    runs = workspace.runs
    active, line = (
        runs.panes[index] is runs.active,
        Rect(area.left + 8, area.top + 5, area.width - 16, area.height - 50),
    )
    choose = Control(f"run {index + 1}", line, partial(runs.activate, index), tip="Debug this run")
    if pen.add(choose) or active:
        pen.plate(line, pen.tint(pen.theme.accent) if active else pen.tone(0.07))
    ink = pen.theme.accent if active else None
    for number, words in enumerate(_heading(pen, workspace, index, area.width)):
        pen.text(words, line.left + 8, line.top + 13 + 17 * number, colour=ink, bold=True)
    if active:
        button(pen, workspace, "next_pane", Rect(line.right - 54, line.top, 26, 26))
        button(pen, workspace, "close_pane", Rect(line.right - 27, line.top, 26, 26))
