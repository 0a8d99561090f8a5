"""Saved runs. A `.qsrun` file is a zip that holds `run.json` and one `.npy` file for each table.

A reader passes over keys, columns and members that it does not know, so later versions may add them to format 1.
It gives its default to any that a file lacks, if there is one, so files of earlier versions open too.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import MISSING, asdict, fields
from io import BufferedReader, BytesIO, FileIO
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from agents.records import Activity
from layouts.base.errors import InputError
from layouts.base.files import read_bytes, refuse_output, written_whole
from layouts.base.limits import MAX_FILE_BYTES, MAX_RUN_BYTES, MAX_RUN_SWELLING
from sim.trace.arrays import PART_BYTES, check_columns, read_array, read_array_header, write_array
from sim.trace.checks import DamageError, check_run
from sim.trace.header import HEADER, read_header
from sim.trace.run import TABLES, Run

FORMAT = 3

ADDED_TABLES = {one.name for one in fields(Run) if one.name in TABLES and one.default_factory is not MISSING}
# What zipfile, its decompressors, json and numpy's header parser raise on bytes that are not theirs.
UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, TypeError, OverflowError, SyntaxError, TokenError),
)
_LISTED_MEMBER = b"PK\1\2"  # begins each entry in a zip's list of members
_FASTEST = 1  # Tables of floats hardly pack better at zlib's slower levels.


def save_run(run: Run, path: str | Path) -> None:
    """Writes the run whole or not at all. It refuses a run that `open_run` would not open."""
    keys: dict[str, Any] = {"format": _oldest_format(run)}
    keys |= {one.name: getattr(run, one.name) for one in fields(run) if one.name not in TABLES}
    header = json.dumps(keys, default=_plain, ensure_ascii=False).encode(errors="replace")
    tables = {name: getattr(run, name) for name in TABLES}
    try:
        _check_size(path, len(header) + sum(table.nbytes for table in tables.values()), len(header))
        for name, table in tables.items():
            check_columns(name, table.shape, table.dtype)
        check_run(Run(**read_header(header), **tables))
        with written_whole(path) as draft:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=_FASTEST) as archive:
                _pack(archive, header, tables)
            _check_swelling(sum(member.file_size for member in archive.infolist()), draft.stat().st_size)
    except DamageError as damage:
        raise InputError(
            f"{path}: this run was not saved, since it could not be opened again: {damage}. Simulate it afresh."
        ) from None


def open_run(path: str | Path) -> Run:
    """Reads a saved run. A file that is damaged, too large or of a newer format raises `InputError`."""
    with _opened(path) as file:
        if file.read(2) != b"PK":
            raise InputError(f"{path} is not a saved run. Make one with `quaysim run SCENARIO -o NAME.qsrun`.")
        try:
            with _as_damage("it cannot be unpacked"):
                run = _unpack(path, file)
            check_run(run)
        except DamageError as damage:
            raise InputError(
                f"{path} is damaged, or is not a saved run: {damage}. Copy it again, or make it afresh with "
                "`quaysim run SCENARIO -o NAME.qsrun`."
            ) from None
        except MemoryError:
            raise InputError(
                f"{path} needs more memory than is free. Close other programs, or open it on a larger machine."
            ) from None
    return run


def _oldest_format(run: Run) -> int:
    """A reader of format 1 would take any lift for a single load, and one of format 2 knows no reshuffle or rack."""
    if run.terminal.racks or (run.states["task"] == Activity.DIG).any():
        return 3
    return 2 if run.boxes["move"].any() or run.boxes["twin"].any() else 1


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else asdict(value)


def _pack(archive: zipfile.ZipFile, header: bytes, tables: dict[str, Any]) -> None:
    # A member that is opened by name is dated 1980, so the same run gives the same bytes.
    with archive.open(HEADER, "w") as stream:
        stream.write(header)
    for name, table in tables.items():
        with archive.open(f"{name}.npy", "w", force_zip64=table.nbytes > zipfile.ZIP64_LIMIT // 2) as stream:
            write_array(stream, table)
    for member in archive.infolist():
        member.create_system, member.external_attr = 3, 0o644 << 16  # the same on every system


class _LargeFile(BufferedReader):
    """zipfile reads its list of members in one piece, of whatever size the file claims."""

    def read(self, size: int | None = -1) -> bytes:
        if size is not None and size > MAX_FILE_BYTES:
            raise DamageError("its list of members is too long")
        return super().read(size)


def _opened(path: str | Path) -> IO[bytes]:
    """A large file stays on disk. `read_bytes` takes any other, or a pipe, and says why one cannot be read."""
    refuse_output(path)
    with suppress(OSError, ValueError):
        if os.path.getsize(path) > MAX_FILE_BYTES:
            return _LargeFile(FileIO(path))
    return BytesIO(read_bytes(path))


@contextmanager
def _as_damage(clause: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except UNREADABLE as error:
        raise DamageError(f"{clause} ({error})") from None


def _unpack(path: str | Path, file: IO[bytes]) -> Run:
    """Makes every check that needs no table in memory before it sets any memory aside for one."""
    packed = file.seek(0, os.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        unpacked, member = sum(member.file_size for member in archive.infolist()), _member(archive, HEADER)
        _check_size(path, unpacked, member.file_size)
        _check_swelling(unpacked, packed)
        with archive.open(member) as stream:
            text = stream.read(member.file_size + 1)
        _check_format(path, json.loads(text))
        header = read_header(text)
        names = [name for name in TABLES if name not in ADDED_TABLES or f"{name}.npy" in archive.namelist()]
        _check_none_is_lost(archive, ADDED_TABLES.difference(names))
        members = {name: _member(archive, f"{name}.npy") for name in names}
        for name, member in members.items():
            with archive.open(member) as stream, _as_damage(f"{name}.npy is not a plain numpy array"):
                read_array_header(name, stream, member.file_size)
        if unpacked > MAX_FILE_BYTES:
            for member in members.values():
                _read_through(archive, member)
        tables: dict[str, Any] = {}
        for name, member in members.items():
            with archive.open(member) as stream:
                tables[name] = read_array(name, stream, member.file_size)
    return Run(**header, **tables)


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    if name not in archive.namelist():
        raise DamageError(f"it holds no {name}")
    _check_method(member := archive.getinfo(name))
    return member


def _check_method(member: zipfile.ZipInfo) -> None:
    # zipfile bounds what it inflates at a time under these two methods alone, and a stated size may be false.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DamageError(f"{member.filename} is packed by another method than deflate")


def _check_none_is_lost(archive: zipfile.ZipFile, lacking: set[str]) -> None:
    """A file of an earlier version lacks the tables that were added since. A damaged one may only seem to.

    A zip has no checksum for its list of members, where a wrong letter hides one and a wrong length all that follow.
    """
    known = {HEADER, *(f"{name}.npy" for name in TABLES)}
    for member in archive.infolist() if lacking else ():
        if _LISTED_MEMBER in member.comment + member.extra:
            raise DamageError("its list of members is garbled")
        _check_method(member)
        with archive.open(member) as stream:  # zipfile compares the name in the list with the member's own.
            for name in sorted(lacking) if member.filename not in known else ():
                if _is_table(name, stream, member):
                    raise DamageError(f"it holds no {name}.npy, but has that table as {member.filename!r:.60}")


def _is_table(name: str, stream: IO[bytes], member: zipfile.ZipInfo) -> bool:
    with suppress(DamageError, *UNREADABLE):
        stream.seek(0)
        return read_array_header(name, stream, member.file_size).dtype.names == TABLES[name].names
    return False


def _read_through(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Keeps nothing. zipfile compares the checksum at the end."""
    with archive.open(member) as stream:
        if sum(map(len, iter(lambda: stream.read(PART_BYTES), b""))) != member.file_size:
            raise DamageError(f"{member.filename} is shorter than it says")


def _check_size(path: str | Path, unpacked: int, header: int) -> None:
    if unpacked > MAX_RUN_BYTES:
        raise InputError(
            f"{path} unpacks to {unpacked / 2**30:,.1f} GB, past the limit of {MAX_RUN_BYTES // 2**30} GB for a saved "
            "run. Save a run of fewer boxes."
        )
    if header > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: its {HEADER} unpacks to {header / 2**20:,.1f} MB, past the limit of {MAX_FILE_BYTES // 2**20} MB "
            "for a run's names and settings. Save a run whose boxes have shorter names."
        )


def _check_swelling(unpacked: int, packed: int) -> None:
    if unpacked > max(MAX_FILE_BYTES, MAX_RUN_SWELLING * packed):
        raise DamageError(
            f"it unpacks to {unpacked / 2**20:,.0f} MB, past the limit of {MAX_RUN_SWELLING} times its own size"
        )


def _check_format(path: str | Path, header: Any) -> None:
    given = header.get("format") if isinstance(header, dict) else None
    if type(given) is not int or given < 1:
        raise DamageError(f"{HEADER} does not give its format")
    if given > FORMAT:
        raise InputError(
            f"{path} is a saved run of format {given}, and this quaysim reads up to format {FORMAT}. Upgrade quaysim."
        )
