"""A chart that has a page for each ship, and scrolls from one to the next."""

from collections.abc import Iterator

from pygame import Rect

from sim.analysis.bay_moves import BayMoves
from sim.viewer.window.widgets.column import draw_scroll_bar
from sim.viewer.window.widgets.pen import Pen
from sim.viewer.window.widgets.scroll import PAGE_TURN
from sim.viewer.window.workspace import Workspace

_LEAST_HEIGHT = 96


def ship_pages(pen: Pen, workspace: Workspace, area: Rect) -> Iterator[tuple[BayMoves, Rect]]:
    """Each ship that is in view, with her page. A new selection brings its ship into view."""
    gantt, ships = workspace.gantt, workspace.pane.analysis.ships
    height = max(round(area.height * (PAGE_TURN if len(ships) > 1 else 1)), _LEAST_HEIGHT)
    scroll = workspace.scrolls[gantt.chart]
    scroll.length, scroll.page = len(ships) * height, area.height
    if workspace.subject != gantt.revealed and (crane := _selected_crane(workspace)) is not None:
        scroll.offset = next((at * height for at, one in enumerate(ships) if crane in one.cranes), scroll.offset)
    gantt.revealed = workspace.subject
    scroll.move(0)
    with pen.clipped(area):
        for index, moves in enumerate(ships):
            page = Rect(area.left, area.top + index * height - round(scroll.offset), area.width, height)
            if page.colliderect(area):
                yield moves, page
                if index:
                    pen.rule(page.left + 16, page.top, page.width - 34, 0)
    draw_scroll_bar(pen, gantt.chart, area, scroll)


def _selected_crane(workspace: Workspace) -> int | None:
    run, subject = workspace.pane.run, workspace.subject
    if subject and subject.kind == "box":
        return int(run.boxes["quay_crane"][subject.index])
    if subject and subject.kind == "unit" and run.units[subject.index].kind in ("portal", "main", "gantry"):
        return run.units[subject.index].index
    return None
