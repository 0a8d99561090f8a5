"""A load list: the boxes to load, and where each stands in the yard."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from layouts.base.limits import MAX_CONTAINERS, MAX_STOCK
from layouts.base.names import folded, natural_order
from layouts.formats.box_sizes import size_ft
from layouts.formats.cargo_summary import CargoFile, CargoSummary
from layouts.formats.list_columns import ListScorers
from layouts.formats.list_places import POSITION
from layouts.formats.list_rows import sort_rows
from layouts.formats.move_kinds import DISCHARGE, LOAD, known_move
from layouts.formats.row_reader import LoadRow, RowReader
from layouts.formats.tables.columns import checked_choices, quoted
from layouts.formats.tables.reading import MissingColumn, Table, read_table
from layouts.formats.tables.sheets import too_many_rows
from layouts.formats.yard_bays import counts_twenty_feet, forty_foot_bay
from layouts.scenario.sections import MOST_BAYS

__all__ = ["LoadList", "LoadRow", "read_load_list"]

_FAULTS_IN_A_MESSAGE = 10


@dataclass(frozen=True, slots=True)
class LoadList:
    """`rows` are the loads. Only a whole call has `discharges`. The block of either is empty if it is to be drawn.

    `others` stand in the yard and are not this call's work. Their block may be one that the terminal lacks.
    """

    rows: tuple[LoadRow, ...]
    notices: tuple[str, ...]
    summary: CargoSummary
    discharges: tuple[LoadRow, ...] = ()
    others: tuple[LoadRow, ...] = ()

    @property
    def blocks(self) -> list[str]:
        """The names of the blocks in use, with A2 before A10."""
        return sorted({row.block for row in (*self.rows, *self.discharges) if row.block}, key=natural_order)

    @property
    def quay_cranes(self) -> list[str]:
        return sorted({row.quay_crane for row in (*self.rows, *self.discharges) if row.quay_crane}, key=natural_order)

    def largest(self, field: str) -> int | None:
        """The highest "bay", "row" or "tier" that a box stands in."""
        return max(filter(None, (getattr(row, field) for row in self.rows)), default=None)


def read_load_list(
    path: FilePath,
    blocks: Sequence[str] | None = None,
    quay_cranes: Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    *,
    ship: str | None = None,
    berthed: Sequence[str] = (),
    encoding: str | None = None,
    yard_bays: str = "auto",
    block_bays: int = 0,
    has_stowage: bool = False,
    whole_call: bool = False,
) -> LoadList:
    """Without the terminal's `blocks` and `quay_cranes`, every name in the list is taken as it stands.

    `columns`, `ship`, `encoding` and `yard_bays` are the scenario's keys, and `block_bays` is a block's length.
    A row is bound to the one of the `berthed` ships that it names.
    """
    table = _read_columns(path, ListScorers(blocks, quay_cranes, ship, whole_call), columns, encoding)
    chosen = sort_rows(table, ship, berthed, has_stowage=has_stowage, whole_call=whole_call)
    loads = [index for index, move in chosen.moves.items() if move == LOAD]
    discharges = [index for index, move in chosen.moves.items() if move == DISCHARGE and whole_call]
    if not (loads or discharges):
        raise InputError(f"{table.source} has a header but no boxes. Add a row for each box to load.")
    if len(loads + discharges) > MAX_CONTAINERS:
        raise too_many_rows(table.source, f"{len(loads + discharges):,} boxes")
    if (in_yard := len({*loads, *discharges, *chosen.others})) > MAX_STOCK:
        raise InputError(
            f"{table.source} has {in_yard:,} boxes in the yard; the limit is {MAX_STOCK:,}. "
            "Leave out the blocks that hold nothing for this ship."
        )
    reader = RowReader(_with_destinations(table, discharges), loads, discharges, chosen.others, blocks, quay_cranes)
    rows = _read_rows(reader, loads, reader.read, chosen.on_ship)
    off = _read_rows(reader, discharges, reader.read_discharge, chosen.on_ship)
    others = [
        replace(row, ship=chosen.bound_for[index][0], voyage=chosen.bound_for[index][1])
        for index, row in reader.read_others(chosen.others).items()
    ]
    in_twenty_feet, notice = (
        counts_twenty_feet(rows + off + others, block_bays) if yard_bays == "auto" else (yard_bays == "20ft", None)
    )
    if in_twenty_feet:
        rows, off, others = (list(map(_in_forty_foot_bays, some)) for some in (rows, off, others))
    notices = (
        f"{table.source}: {text}"
        for text in [*_named_in_vain(table, columns, whole_call), *reader.notices(), notice]
        if text
    )
    file = CargoFile("load list", str(path), table.encoding, dict(table.headers))
    summary = CargoSummary(
        (file,),
        loaded=len(rows),
        left_out=len(table.numbers) - len(rows + off),
        ship=chosen.ship,
        discharged=len(off) if whole_call else None,
    )
    return LoadList(tuple(rows), (*table.notices, *chosen.notices, *notices), summary, tuple(off), tuple(others))


def _read_columns(
    path: FilePath, scorers: ListScorers, columns: Mapping[str, str] | None, encoding: str | None
) -> Table:
    names = {folded(name) for name in (*(scorers.blocks or ()), *(scorers.quay_cranes or ()), scorers.ship or "")}
    by_field = scorers.by_field()

    def read(*required: str) -> Table:
        return read_table(
            path,
            required,
            [field for field in by_field if field not in required],
            columns,
            by_field,
            encoding=encoding,
            is_known=lambda word: folded(word) in names or (word.isalpha() and known_move(word) is not None),
        )

    # Two headers are the surer sign of the header row and of the sheet, but a list can do without its blocks.
    if checked_choices(columns).get("block") != "":
        with suppress(MissingColumn):
            return read("container", "block")
    return read("container")


def _named_in_vain(table: Table, columns: Mapping[str, str] | None, whole_call: bool) -> Iterator[str]:
    """Why a column that --column names gives nothing, where no other message says."""
    for field, header in checked_choices(columns).items():
        cells = table.cells.get(field)
        if header and field == "discharge_block" and not whole_call:
            reason = "discharges are simulated only with --whole-call"
        elif cells and not any(cells):
            reason = "it is empty"
        elif cells and field == "size" and not any(map(size_ft, cells)):
            reason = f"{quoted(next(filter(None, cells)))} is not 20, 40 or 45 ft, nor a type code such as 45G1"
        else:
            continue
        yield f"the column {quoted(header)}, which --column gives for {field}, is not used: {reason}."


def _with_destinations(table: Table, discharges: Sequence[int]) -> Table:
    """Where a list says both where a move starts and where it ends, a discharge's place in the yard is the latter."""
    if "discharge_block" not in table.cells:
        return table
    cells = {field: list(column) for field, column in table.cells.items()}
    if "block" not in cells:
        cells["block"] = cells.pop("position", [""] * len(table.numbers))
    for index in discharges:
        for field in cells.keys() & {"position", *POSITION}:
            cells[field][index] = ""
        cells["block"][index] = cells["discharge_block"][index]
    block_header = table.headers.get("position", table.headers["discharge_block"])
    return replace(table, cells=cells, headers={"block": block_header, **table.headers})


def _read_rows(
    reader: RowReader, indices: Sequence[int], read: Callable[[int], LoadRow], on_ship: Mapping[int, int]
) -> list[LoadRow]:
    table, rows, left = reader.table, [], []
    faults: dict[str, list[int]] = {}  # Many rows may have the same one, such as a crane that was renamed.
    for index in indices:
        try:
            if index not in reader.elsewhere:
                row = read(index)
                rows.append(replace(row, on_ship=on_ship[index]) if index in on_ship else row)
        except InputError as fault:
            if str(fault) not in faults and len(faults) == _FAULTS_IN_A_MESSAGE:
                left.append(f"... and more, from row {table.numbers[index]} on.")
                break
            faults.setdefault(str(fault), []).append(index)
    if faults:
        if table.encoding and not "".join(faults).isascii():
            left.append(f"The file is read as {table.encoding}. If the names are garbled, pass --encoding.")
        raise InputError("\n".join([*(f"{_places(table, at)}: {fault}" for fault, at in faults.items()), *left]))
    return rows


def _in_forty_foot_bays(row: LoadRow) -> LoadRow:
    if not row.bay or row.bay > 4 * MOST_BAYS:  # No yard has such a bay, and a notice shows it as it is listed.
        return row
    return replace(row, bay=forty_foot_bay(row.bay), twenty_foot_bay=row.bay)


def _places(table: Table, indices: list[int]) -> str:
    return table.place(indices[0]) + (f" and {len(indices) - 1:,} more" if indices[1:] else "")
