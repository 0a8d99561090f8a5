"""A scenario: the terminal, equipment, ships, cargo and strategy, as a scenario file gives them."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints
from pydantic_core import PydanticCustomError

from layouts.base.code_pages import LANGUAGES
from layouts.base.decoding import is_encoding
from layouts.base.displays import DISPLAYS
from layouts.base.errors import one_of
from layouts.base.limits import MAX_AGVS, MAX_CONTAINERS
from layouts.base.names import folded
from layouts.routing.strategies import STRATEGIES, Routing

FORMAT = 1
MOST_BAYS, MOST_ROWS, MOST_TIERS = 60, 16, 8
AUTO = "auto"
"""Leaves an apron's figure to be worked out, as leaving its key out does. `--set` cannot take a key out."""
CARGO_FILES = ("load_list", "stowage", "arrival")
"""The keys of `[cargo]` that name a file."""


def _in_lower_case(word: object) -> object:
    return folded(word) if isinstance(word, str) else word


def _a_strategy(name: str) -> str:
    if name not in STRATEGIES:
        raise PydanticCustomError("strategy", "It must be {names}", {"names": one_of(map(repr, STRATEGIES))})
    return name


def _an_encoding(name: str) -> str:
    if not is_encoding(name):
        raise PydanticCustomError("encoding", "It must name an encoding, such as {names}", {"names": one_of(LANGUAGES)})
    return name


def _as_feet(word: object) -> object:
    """20, "20 ft" and "20FT" are all "20ft"."""
    plain = folded(str(word))
    return {"20": "20ft", "40": "40ft"}.get(plain, plain)


_ANY_CASE = BeforeValidator(_in_lower_case)
_OR_AUTO = BeforeValidator(lambda value: None if _in_lower_case(value) == AUTO else value)

Direction = Annotated[Literal["east", "west"], _ANY_CASE]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60, pattern=r"^[^\x00-\x1f]*$")]
Position = Annotated[float, Field(ge=-10_000, le=10_000)]
Seconds = Annotated[float, Field(ge=0, le=3600)]
Speed = Annotated[float, Field(ge=0.1, le=30)]
CraneSpeed = Annotated[float, Field(ge=1, le=1000)]
Share = Annotated[float, Field(ge=0, le=1)]
Lanes = Annotated[tuple[Direction, ...], Field(min_length=1, max_length=12)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class QuaySection(Section):
    length_m: float = Field(default=260, ge=40, le=5000)
    rails_m: tuple[Position, Position] = (6, 36)


class ShipSection(Section):
    name: Name = "Ship"
    length_m: float = Field(default=150, ge=60, le=450)
    beam_m: float | None = Field(default=None, ge=10, le=70)
    x_m: Position | None = None


class QuayCranesSection(Section):
    count: int | None = Field(default=None, ge=1, le=100)
    names: tuple[Name, ...] | None = Field(default=None, min_length=1, max_length=100)
    x_m: tuple[Position, ...] | None = Field(default=None, min_length=1, max_length=100)
    width_m: float = Field(default=27, ge=15, le=60)
    gantry_m_min: CraneSpeed = 45
    platform_slots: int = Field(default=2, ge=1, le=6)
    portal_pick_s: Seconds = 20
    portal_carry_s: Seconds = 35
    portal_return_s: Seconds = 25
    main_pick_s: Seconds = 20
    main_carry_s: Seconds = 55
    main_return_s: Seconds = 45
    main_spread: float = Field(default=0.25, ge=0, le=0.9)
    dual_cycle: bool = True
    twin_lift: bool = True
    hatch_cover_s: Seconds = 240


class BlocksSection(Section):
    count: int | None = Field(default=None, ge=1, le=200)
    names: tuple[Name, ...] | None = Field(default=None, min_length=1, max_length=200)
    x_m: tuple[Position, ...] | None = Field(default=None, min_length=1, max_length=200)
    pitch_m: float = Field(default=36, ge=10, le=500)
    bays: int = Field(default=6, ge=1, le=MOST_BAYS)
    rows: int = Field(default=9, ge=1, le=MOST_ROWS)
    tiers: int = Field(default=4, ge=1, le=MOST_TIERS)
    handover_lanes: int = Field(default=3, ge=1, le=5)
    racks: bool = False


class ArmgsSection(Section):
    names: tuple[Name, ...] | None = Field(default=None, min_length=1, max_length=200)
    gauge_m: float = Field(default=31, ge=8, le=60)
    gantry_m_min: CraneSpeed = 240
    trolley_m_min: CraneSpeed = 48
    hoist_loaded_m_min: CraneSpeed = 36
    hoist_empty_m_min: CraneSpeed = 60
    lock_s: Seconds = 5
    fetch_s: Seconds | None = None
    drop_s: Seconds | None = None


class AgvsSection(Section):
    count: int | None = Field(default=None, ge=1, le=MAX_AGVS)
    names: tuple[Name, ...] | None = Field(default=None, min_length=1, max_length=MAX_AGVS)
    length_m: float = Field(default=14.8, ge=5, le=25)
    width_m: float = Field(default=3.0, ge=2, le=5)
    empty_m_s: Speed = 6
    loaded_m_s: Speed = 3.5
    curve_m_s: Speed = 3
    acceleration_m_s2: float = Field(default=0.5, ge=0.05, le=5)
    turning_radius_m: float = Field(default=10, ge=4, le=30)
    rack_lift_s: Seconds = 20


class ApronSection(Section):
    """The cross-section, from the water inland. A distance that is left out is the least that leaves room to turn."""

    lane_pitch_m: float = Field(default=4, ge=2, le=12)
    work_lanes: Lanes = ("east", "west")
    pass_lanes: Lanes = ("west", "west", "east", "east")
    highway_lanes: Lanes = ("west", "west", "west", "east", "east", "east")
    first_work_lane_m: Annotated[Position | None, _OR_AUTO] = None
    first_pass_lane_m: Annotated[Position | None, _OR_AUTO] = None
    buffer_m: Annotated[Position | None, _OR_AUTO] = None
    first_highway_lane_m: Annotated[Position | None, _OR_AUTO] = None
    handover_m: Annotated[Position | None, _OR_AUTO] = None
    slot_pitch_m: float = Field(default=5, ge=2, le=100)
    buffer_slots: Annotated[Annotated[int, Field(ge=1, le=1000)] | None, _OR_AUTO] = None


class ClosedAreaSection(Section):
    name: Name = "closed area"
    corners_m: tuple[tuple[Position, Position], ...] = Field(min_length=3, max_length=200)


class CargoSection(Section):
    containers: int = Field(default=40, ge=0, le=MAX_CONTAINERS)
    discharges: int = Field(default=0, ge=0, le=MAX_CONTAINERS)
    seed: int = Field(default=1, ge=0)
    pinned_share: Share = 0
    pinned_to: Annotated[Literal["near", "far", "spread"], _ANY_CASE] = "near"
    spread_m: float = Field(default=250, ge=1, le=10_000)
    load_list: str | None = None
    columns: dict[str, str] = {}
    stowage: str | None = None
    arrival: str | None = None
    whole_call: bool = False
    port: str | None = None
    ship: str | None = None
    encoding: Annotated[str, _ANY_CASE, AfterValidator(_an_encoding)] | None = None
    yard_bays: Annotated[Literal["auto", "20ft", "40ft"], BeforeValidator(_as_feet)] = "auto"

    @property
    def has_plan(self) -> bool:
        """Whether a stowage plan gives the ship, and each box's cell in her."""
        return bool(self.stowage or self.arrival)

    @property
    def is_generated(self) -> bool:
        return not (self.has_plan or self.load_list)

    @property
    def takes_all_moves(self) -> bool:
        """Whether all the work that the cargo files hold is done, and not only their loads."""
        return self.whole_call or bool(self.arrival)


class RoutesSection(Section):
    strategy: Annotated[str, _ANY_CASE, AfterValidator(_a_strategy)] = "random"
    groups: int = Field(default=2, ge=1, le=100)
    routing: Annotated[Routing, _ANY_CASE] = "nearest"
    effort: float = Field(default=1, gt=0, le=1000)


class FailuresSection(Section):
    clear_after_s: float | None = Field(default=None, ge=0, le=1_000_000)


class Scenario(Section):
    """Everything that a run starts from. `load_scenario` makes one."""

    format: int = FORMAT
    name: Name = "scenario"
    quay: QuaySection = QuaySection()
    ships: tuple[ShipSection, ...] = Field(default=(ShipSection(),), min_length=1, max_length=30)
    quay_cranes: QuayCranesSection = QuayCranesSection()
    blocks: BlocksSection = BlocksSection()
    armgs: ArmgsSection = ArmgsSection()
    agvs: AgvsSection = AgvsSection()
    apron: ApronSection = ApronSection()
    closed_areas: tuple[ClosedAreaSection, ...] = Field(default=(), max_length=50)
    cargo: CargoSection = CargoSection()
    routes: RoutesSection = RoutesSection()
    failures: FailuresSection = FailuresSection()
    source: str = Field(default="the scenario", exclude=True)
    """The file or built-in name, for messages. It is not a key of the file."""
    changes: tuple[str, ...] = Field(default=(), exclude=True)
    """How it differs from its source, as `--set` would say it. Nor is this."""
    notices: tuple[str, ...] = Field(default=(), exclude=True)
    """What was in doubt when the file was read. Nor is this."""

    # Pydantic would go through its fields, and a sweep such as Mesa's batch_run would take each for a scenario.
    __iter__ = None  # type: ignore[assignment]

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        return str(DISPLAYS["scenario html"](self))
