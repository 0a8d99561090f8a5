"""What was understood of the cargo files, so that the user can see a misreading at once."""

from dataclasses import dataclass, field, replace

from layouts.base.counts import counted


@dataclass(frozen=True, slots=True)
class CargoFile:
    """One file, and how it was read."""

    kind: str  # "load list", "stowage plan" or "arrival plan"
    path: str
    encoding: str | None = None  # None for UTF-8, and for a workbook
    columns: dict[str, str] = field(default_factory=dict)  # the header that served as each field

    def line(self) -> str:
        encoding = f", read as {self.encoding}" if self.encoding else ""
        columns = ", ".join(f'{name} from "{header}"' for name, header in self.columns.items())
        return f"{self.kind.capitalize()} {self.path}{encoding}{': ' if columns else ''}{columns}."


@dataclass(frozen=True, slots=True)
class CargoSummary:
    """The call that the files describe. None stands for what they do not say."""

    files: tuple[CargoFile, ...]
    loaded: int
    left_out: int = 0  # boxes that the files name, and that are neither moved nor aboard
    aboard: int | None = None  # already in the ship, and never touched
    ship: str | None = None
    port: str | None = None
    next_port: str | None = None
    discharged: int | None = None  # These four are for a whole call. A restow is neither loaded nor discharged.
    restows: int | None = None
    twin_lifts: int | None = None
    hatch_cover_moves: int | None = None

    def lines(self) -> list[str]:
        """A line for each file, and then one for the call."""
        return [*(file.line() for file in self.files), self.call_line()]

    def call_line(self) -> str:
        ship = f"Ship {self.ship}" if self.ship else "The ship"
        port = f" at {self.port}" if self.port else ""
        next_port = f" The next port is {self.next_port}." if self.next_port else ""
        work, stays = f"loads {counted(self.loaded, 'box')}{port}", "already aboard"
        if self.discharged is not None:
            others = {"restow": self.restows, "twin lift": self.twin_lifts, "hatch cover move": self.hatch_cover_moves}
            counts = ", ".join(counted(count, name) for name, count in others.items() if count is not None)
            work = f"discharges {counted(self.discharged, 'box')} and loads {self.loaded:,}{port}, with {counts}"
            stays = "left untouched aboard"
        aboard = "" if self.aboard is None else f", {self.aboard:,} {stays}"
        return f"{ship} {work}; {self.left_out:,} left out{aboard}.{next_port}"

    def with_load_list(self, listed: "CargoSummary", used: int) -> "CargoSummary":
        """A stowage plan's summary, joined by that of a load list, of whose boxes the plan moves `used`."""
        return replace(
            self,
            files=self.files + listed.files,
            left_out=self.left_out + listed.left_out + listed.loaded + (listed.discharged or 0) - used,
            ship=self.ship or listed.ship,
        )
