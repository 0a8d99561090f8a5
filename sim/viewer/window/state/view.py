"""What the maps show: the one camera, the selection, the overlays and the theme."""

from dataclasses import dataclass, field

from layouts.terminal.parts import Point
from sim.viewer.camera import Bounds, Camera
from sim.viewer.recording.filmed_run import between, eased
from sim.viewer.window.state.heat_choice import HeatChoice
from sim.viewer.window.state.side_choice import SideChoice

CLOSE_UP_M = 150.0
"""What the map's height spans when the camera goes to a place."""

_GLIDE_S = 0.35


@dataclass(slots=True)
class MapView:
    """The camera, selection, overlays and theme, which all the maps share."""

    theme: str = "dark"
    overlays: frozenset[str] = frozenset()
    heat: HeatChoice = field(default_factory=HeatChoice)
    selection: str | None = None
    following: bool = False
    legend: bool = True
    side: SideChoice = field(default_factory=SideChoice)
    aim: Camera | None = None  # None is the overview, which follows the size of the window
    camera: Camera = field(default_factory=lambda: Camera(0, 0, 1, (1, 1)))  # as last drawn
    bounds_m: Bounds = (0, 0, 1, 1)
    covered_px: float = 0  # at the right, by cards
    tool: str = ""  # what a drag does in place of panning: "ruler", or "area" to close one
    ruler_m: tuple[Point, Point] | None = None
    _other_aim: Camera | None = None  # of the layout while runs are shown, and the other way round
    _glide: tuple[Camera, float] | None = None  # where it set out from, and the share of the way that is gone
    _why_is_lent: bool = False

    @property
    def gliding(self) -> bool:
        return self._glide is not None

    def advance(self, real_s: float) -> None:
        if self._glide:
            share = self._glide[1] + real_s / _GLIDE_S
            self._glide = (self._glide[0], share) if share < 1 else None

    def settle(self, overview: Camera, followed_m: Point | None) -> Camera:
        """Works out the camera of this frame, and returns it."""
        if self.aim and followed_m:
            self.aim = self.aim.centred_on(*followed_m)
        goal = self.aim.resized(overview.size) if self.aim else overview
        self.camera = between(self._glide[0].resized(goal.size), goal, eased(self._glide[1])) if self._glide else goal
        return self.camera

    def pan(self, right_px: float, down_px: float, held_y_px: float = 0) -> None:
        """A folded quay unfolds about the strip that is held."""
        self.following, self._glide = False, None
        self.aim = self.camera = self.camera.unfolded_at(held_y_px).panned(right_px, down_px).kept_over(self.bounds_m)

    def zoom(self, factor: float, about_px: Point | None = None) -> None:
        start = self.aim.resized(self.camera.size) if self.aim else self.camera
        self._glide = None
        self.aim = self.camera = start.zoomed(factor, None if self.following else about_px).kept_over(self.bounds_m)

    def fit(self) -> None:
        self.following = False
        self._glide_to(None)

    def look_at(self, x_m: float, y_m: float) -> None:
        """Goes to a place, and comes closer if it is far off."""
        scale = max(self.camera.px_per_m, self.camera.size[1] / CLOSE_UP_M)
        self._glide_to(Camera(float(x_m), float(y_m), scale, self.camera.size))

    def frame(self, places_m: list[Point]) -> None:
        """Shows some places together, clear of the cards and of the sentence that explains them."""
        (xs_m, ys_m), size = zip(*places_m, strict=True), self.camera.size
        bounds_m = min(xs_m) - 30, min(ys_m) - 20, max(xs_m) + 30, max(ys_m) + 20
        fitted = Camera.fit(bounds_m, size, (0, size[1] * 0.18, self.covered_px, 0))
        middle_px = (size[0] - self.covered_px) / 2, size[1] * 0.59
        self.following = False
        self._glide_to(fitted.zoomed(min(1, size[1] / CLOSE_UP_M / fitted.px_per_m), middle_px))

    def centre_on(self, x_m: float, y_m: float) -> None:
        self.following, self._glide = False, None
        self.aim = self.camera.centred_on(x_m, y_m).kept_over(self.bounds_m)

    def swap_aims(self) -> None:
        """The layout is changed under a camera of its own, so that the jam is still in view afterwards."""
        self.aim, self._other_aim, self._glide = self._other_aim, self.aim, None
        self.tool, self.ruler_m = "", None

    def forget_aims(self) -> None:
        self.aim = self._other_aim = None

    def toggle_tool(self, tool: str) -> None:
        self.tool, self.ruler_m = "" if self.tool == tool else tool, None

    def toggle_overlay(self, name: str) -> None:
        self.overlays ^= {name}
        self._why_is_lent &= name != "why"

    def select(self, name: str | None) -> None:
        """Selects by name. The "why" arrows come on with a selection and go off with it, unless the user chose them."""
        if name is None:
            self.following = False
            if self._why_is_lent:
                self.toggle_overlay("why")
        elif self.selection is None and "why" not in self.overlays:
            self.overlays, self._why_is_lent = self.overlays | {"why"}, True
        self.selection = name

    def _glide_to(self, aim: Camera | None) -> None:
        self.aim, self._glide = aim, (self.camera, 0.0)
