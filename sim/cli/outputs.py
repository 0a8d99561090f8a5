"""Checks on where a command will write, made before the work and not after it."""

import os
from pathlib import Path

from layouts.base.errors import InputError
from layouts.base.files import check_writable, declare_outputs


def check_file(path: Path | None, *suffixes: str) -> None:
    """Call it before any input is read: one that is this very file is then refused."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"-o {path}: this command writes {' or '.join(suffixes)}. End the name so.")
    if not os.path.isdir(path.parent):
        raise InputError(f"-o {path}: there is no folder {path.parent}. Make it, or write elsewhere.")
    if os.path.isdir(path) or not os.access(path.parent, os.W_OK):
        raise InputError(f"-o {path} is a folder, or in one that may not be written to. Write elsewhere.")
    check_writable(path)
    declare_outputs(path)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: the folder cannot be made ({error.strerror}). Choose another.") from None
