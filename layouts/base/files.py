"""Reading a user's file within the size limit, and writing one whole or not at all."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from layouts.base.decoding import decode_text
from layouts.base.drafts import draft_at
from layouts.base.errors import InputError, did_you_mean
from layouts.base.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]

_WRITE_REMEDIES = {
    errno.ENOSPC: "Free some space, or write to another disk.",
    errno.EACCES: "Close it if another program has it open, or choose a place where you may write.",
}
_outputs: ContextVar[tuple[FilePath, ...]] = ContextVar("outputs", default=())


def declare_outputs(*paths: FilePath) -> None:
    """From now on, in this context, none of these files can be an input. A command says so before it reads any."""
    _outputs.set((*_outputs.get(), *paths))


def refuse_output(path: FilePath, role: str = "an input of this command") -> None:
    """Refuses an input that is to be written over, under whatever name or link."""
    for output in _outputs.get():
        if _is_same_file(path, output):
            alias = "" if Path(path) == Path(output) else f", as {path}"
            raise InputError(f"{output} is also {role}{alias}, and would be lost. Give -o another name.")


def _is_same_file(one: FilePath, other: FilePath) -> bool:
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return Path(one) == Path(other)


def read_bytes(path: FilePath) -> bytes:
    refuse_output(path)
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with open(path, "rb") as file:
            # A pipe or a device has no size to ask for, and may never end.
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.{_similar_file(Path(path)) or ' Check the name.'}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {_reason(error)}. Check its name and its permissions.") from None
    if len(content) > MAX_FILE_BYTES:
        raise too_large(f"{path} is")
    return content


def read_text(path: FilePath) -> str:
    """A file's text, whatever its encoding, with every line end as a line feed."""
    return decode_text(read_bytes(path), str(path)).replace("\r\n", "\n").replace("\r", "\n")


def too_large(subject: str) -> InputError:
    return InputError(
        f"{subject} larger than the limit of {MAX_FILE_BYTES // 2**20} MB for an input file. "
        "Take out what is not needed, or split it."
    )


@contextmanager
def written_whole(path: FilePath) -> Iterator[Path]:
    """An empty file to write, with the same suffix, which takes the place of `path` only if all goes well."""
    try:
        check_writable(path)
        # A device or a pipe, such as /dev/stdout, must be written to and not replaced.
        is_stream = os.path.exists(path) and not os.path.isfile(path)
        target = Path(path if is_stream else os.path.realpath(path))
        folder = Path(tempfile.gettempdir()) if is_stream else target.parent
        with draft_at(folder / f".{target.stem[:30]}.{os.urandom(6).hex()}.part{Path(path).suffix}") as draft:
            yield draft
            (_pour if is_stream else _replace)(draft, target)
    except OSError as error:
        remedy = _WRITE_REMEDIES.get(error.errno or 0, "Choose another place.")
        raise InputError(f"{path} cannot be written: {_reason(error)}. {remedy}") from None


def check_writable(path: FilePath) -> None:
    folder = Path(path).parent
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be the name of a file. Choose another.")
    if os.path.isdir(Path(path)) or str(path).endswith(("/", os.sep)):
        raise InputError(f"{Path(path)} is a folder. Give the name of a file to write.")
    if not folder.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {folder}. Make it, or choose another place.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another name, or change its permissions.")


def _replace(draft: Path, target: Path) -> None:
    # Without this, a power cut just after the rename could leave an empty file where a good one was.
    with open(draft, "rb+") as file:
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(target, draft)
    os.replace(draft, target)


def _pour(draft: Path, stream: Path) -> None:
    with open(draft, "rb") as source, open(stream, "wb") as sink:
        shutil.copyfileobj(source, sink)


def _similar_file(path: Path) -> str:
    try:
        return did_you_mean(path.name, (name for name in os.listdir(path.parent) if name[0] != "."))
    except OSError:
        return ""


def _reason(error: Exception) -> str:
    reason = getattr(error, "strerror", None) or str(error)
    return reason[:1].lower() + reason[1:]
