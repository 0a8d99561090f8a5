"""A page that works offline: sections of text, charts and tables, each with buttons that save it.

with figure_style():
    chart = Chart.of(figure, "fleet-size", "Makespan against fleet size", "Mean of 10 seeds.")
table = PageTable("runs", "All runs", ("AGVs", "Makespan (s)"), [(4, 1510.5), (8, 1322.0)])
write_page("index.html", "Study", "feeder", [PageSection("Fleet size", [Text("…"), chart, table])])
"""

from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from importlib.metadata import version
from io import BytesIO
from math import isnan
from typing import Any, ClassVar

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from layouts.base.files import FilePath, written_whole
from layouts.formats.tables.writing import table_text
from sim.file_names import without_folders

Cell = str | int | float | None


@dataclass(frozen=True, slots=True)
class Text:
    """A paragraph, which may be marked as a warning."""

    kind: ClassVar[str] = "text"
    words: str
    warning: bool = False


@dataclass(frozen=True, slots=True)
class Lead:
    """The sentences that a page opens with. The first stands out."""

    kind: ClassVar[str] = "lead"
    sentences: Sequence[str]


@dataclass(frozen=True, slots=True)
class Command:
    """A command line, with a button that copies it."""

    kind: ClassVar[str] = "command"
    line: str


@dataclass(frozen=True, slots=True)
class Headlines:
    """A row of large figures, each a label, a value and a remark."""

    kind: ClassVar[str] = "headlines"
    figures: Sequence[tuple[str, str, str]]


@dataclass(frozen=True, slots=True)
class Chart:
    """A figure with its title and caption. The page holds only the SVG; the browser makes a PNG from it on request."""

    kind: ClassVar[str] = "chart"
    name: str  # of the saved file, without its suffix
    title: str
    caption: str
    svg: bytes

    @classmethod
    def of(cls, figure: Figure, name: str, title: str, caption: str = "") -> "Chart":
        figure.savefig(svg := BytesIO(), format="svg", metadata={"Date": None, "Creator": "quaysim"})
        return cls(name, title, caption, svg.getvalue())

    @property
    def url(self) -> str:
        return f"data:image/svg+xml;base64,{b64encode(self.svg).decode()}"


@dataclass(frozen=True, slots=True)
class PageTable:
    """A table on a page.

    Give numbers as numbers: the page rounds them to `digits`, and the CSV keeps three decimals.
    """

    kind: ClassVar[str] = "table"
    name: str  # of the saved file, without its suffix
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    most_shown: int | None = None  # the CSV has every row
    folded: bool = False  # until the reader opens it
    digits: int = 1

    @property
    def shown(self) -> list[list[str]]:
        return [[self._text(cell) for cell in row] for row in self.rows[: self.most_shown]]

    @property
    def numeric(self) -> list[bool]:
        rows = self.rows[: self.most_shown]
        return [not any(isinstance(row[column], str) for row in rows) for column in range(len(self.header))]

    @property
    def url(self) -> str:
        rows = [[_rounded(cell, 3) for cell in row] for row in self.rows]
        data = table_text(self.header, rows).encode(errors="replace")
        return f"data:text/csv;charset=utf-8;base64,{b64encode(data).decode()}"

    def _text(self, cell: Cell) -> str:
        if isinstance(cell := _rounded(cell, self.digits), float):
            return f"{cell:,.{self.digits}f}"
        return f"{cell:,}" if isinstance(cell, int) else "" if cell is None else str(cell)


def _rounded(cell: Cell, digits: int) -> Cell:
    """NaN is an empty cell, and adding 0.0 takes the sign off a zero."""
    if isinstance(cell, float):
        return None if isnan(cell) else round(cell, digits) + 0.0
    return cell


Piece = Text | Lead | Command | Headlines | Chart | PageTable


@dataclass(frozen=True, slots=True)
class PageSection:
    """A heading on a page, with the text, charts and tables under it."""

    title: str
    pieces: Sequence[Piece]
    part: str = ""  # neighbouring sections of one part stand together under its name


def write_page(
    path: FilePath, title: str, subtitle: str, sections: Sequence[PageSection], files: Iterable[str] = ()
) -> None:
    """Writes the page whole or not at all. All text is escaped, and names `files` without their folders."""
    sections = _reworded(sections, without_folders(files))
    templates = Environment(
        loader=PackageLoader("assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("page.html")
    html = page.render(title=title, subtitle=subtitle, sections=sections, version=version("quaysim"))
    with written_whole(path) as draft:
        draft.write_bytes(html.encode(errors="replace"))


def _reworded(part: Any, reword: Callable[[str], str]) -> Any:
    """With every text changed, bar those that are drawn in a chart."""
    if isinstance(part, str):
        return reword(part)
    if isinstance(part, list | tuple):
        return [_reworded(one, reword) for one in part]
    if isinstance(part, Piece | PageSection):
        return replace(part, **{one.name: _reworded(getattr(part, one.name), reword) for one in fields(part)})
    return part
