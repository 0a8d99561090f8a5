"""The look of every figure. Draw a figure, and make its `Chart`, inside `with figure_style():`.

Text is never read as mathematics, since a name may hold dollar signs. A logarithmic axis therefore needs a plain
formatter, such as `matplotlib.ticker.ScalarFormatter`.
"""

import logging
import tomllib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MultipleLocator

from agents.records import State
from layouts.cargo.moves import Move
from sim.trace.replay import Floats
from sim.words import clock

WIDTH_IN = 10.0
INK, FAINT, RULE = "#16212e", "#566474", "#dde2e7"
SERIES = ("#1463d6", "#e07b00", "#00946b", "#b5246a", "#6f3fc4", "#3fb4d4", "#96583a", "#566474")
LAYER_COLOURS = {"armg": "#d62728", "agv": "#14307f", "portal": "#1f9d4b", "main": "#56b4e9", "gantry": "#000000"}
# In the order of stacking. They differ in lightness as well as hue, so that they survive a grey print.
STATE_COLOURS = {
    State.WORKING: "#14606c",
    State.TRAVELLING: "#7fb2d0",
    State.WAITING: "#fbd28a",
    State.BLOCKED: "#dc2a1e",
    State.BROKEN: "#4d1670",
    State.IDLE: "#eceff2",
}
DIGGING_COLOUR = "#8aa818"
MOVE_COLOURS = {Move.LOAD: "#1463d6", Move.DISCHARGE: "#e07b00", Move.HATCH: "#8b97a5"}
SCRIPTS = ("", "SC", "JP", "KR", "Arabic", "Hebrew", "Georgian")
CLOCK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200)

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.labelcolor": INK,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "savefig.dpi": 220,
    "svg.fonttype": "path",  # outlines look the same on a machine that lacks the font
    "svg.hashsalt": "quaysim",  # the same figure gives the same bytes
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Our style alone, whatever the user's matplotlibrc says."""
    with (
        matplotlib.style.context(["default", _SETTINGS | {"font.family": _font_families()}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def new_figure(height_in: float, width_in: float = WIDTH_IN) -> Figure:
    """A figure that pyplot does not know, so that it needs no screen and no closing."""
    return Figure((width_in, height_in), layout="constrained")


def clock_axis(axes: Axes, start_s: float, end_s: float) -> None:
    """Makes x a time in seconds, with round ticks that read as a clock."""
    end_s = max(end_s, start_s + 1)
    least_s = (end_s - start_s) / 12
    step_s = next((step for step in CLOCK_STEPS_S if step >= least_s), 86_400 * (least_s // 86_400 + 1))
    axes.set_xlim(start_s, end_s)
    axes.xaxis.set_major_locator(MultipleLocator(step_s))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(time_s, hours=end_s >= 3600)))
    axes.set_xlabel("Time (min:s)" if end_s < 3600 else "Time (h:min:s)")


def legend_above(figure: Figure, handles: Iterable[Artist], most_columns: int = 10) -> None:
    """As few lines as keep the legend inside the figure. It reads along each line."""
    handles = list(handles)
    for lines in range(ceil(len(handles) / most_columns) or 1, len(handles) + 1):
        columns = ceil(len(handles) / lines)
        by_column = [handle for column in range(columns) for handle in handles[column::columns]]
        labels = [str(handle.get_label()) for handle in by_column]
        legend = figure.legend(
            by_column, labels, loc="outside upper center", ncols=columns, columnspacing=1.4, handletextpad=0.5
        )
        if columns == 1 or legend.get_window_extent().width <= 0.97 * figure.bbox.width:
            return
        legend.remove()


def one_shape(x: Floats, y: Floats, colour: str) -> PolyCollection:
    """Bars, from the four corners of each. One path for them all leaves no seams between those that touch."""
    corners = np.stack([x, y], axis=-1)
    shape = PolyCollection([], facecolors=colour, linewidths=0)
    if len(corners):
        closed = np.concatenate([corners, corners[:, :1]], axis=1).reshape(-1, 2)
        shape.set_verts_and_codes([closed], [np.tile([1, 2, 2, 2, 79], len(corners))])  # type: ignore[list-item]
    return shape


def state_patches() -> list[Artist]:
    return [Patch(facecolor=colour, label=state.name.lower()) for state, colour in STATE_COLOURS.items()]


def short(name: str, most: int = 28) -> str:
    """A name cut to a length that leaves room for the plot beside it."""
    tail = min(8, most // 2)
    return name if len(name) <= most else f"{name[: most - tail - 1]}…{name[-tail:]}"


@cache
def theme() -> dict[str, Any]:
    """The window's light theme, so that a map here looks like the one there."""
    return tomllib.loads(files("assets").joinpath("themes/light.toml").read_text(encoding="utf-8"))


@cache
def _font_families() -> list[str]:
    """The Noto fonts that pygame_gui ships, found without importing it, and then matplotlib's own."""
    # Some scripts have no bold face, and the regular one serves.
    logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "font weight" not in record.getMessage())
    spec, families = find_spec("pygame_gui"), []
    for script in SCRIPTS if spec and spec.origin else ():
        folder = Path(str(spec and spec.origin)).parent / "data"
        for weight in ("Regular", "Bold"):
            for path in folder.glob(f"NotoSans{script}-{weight}.?tf"):
                fontManager.addfont(path)
                families.append(FontProperties(fname=path).get_name())
    return [*dict.fromkeys(families), "DejaVu Sans"]
