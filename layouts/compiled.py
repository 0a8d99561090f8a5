"""Compiles kernels with numba, and keeps the machine code between runs."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """`numba.njit`, without the GIL and cached in the user's cache folder, so the package may be read-only."""
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    # numba notices a change only in the kernel's own file, so the files that it calls into name the folder.
    config.CACHE_DIR = os.path.join(users_folder or user_cache_dir("quaysim"), "kernels", _digest(function))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder can be written: compile in every run.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_folder


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to the many arrays that it is passed."""
    compiled = kernel(function)
    cast(Any, compiled).targetoptions["_nrt"] = False
    return compiled


def bound(function: Function, *arguments: object) -> Function:
    """The kernel's machine code for arguments of these types, which are then never checked again.

    Working out the types of tuples of arrays takes numba longer than a short kernel takes to run.
    """
    compiler: Any = function
    return cast(Function, compiler.compile(tuple(map(numba.typeof, arguments)))) if is_jitted(function) else function


def _digest(function: Callable[..., Any]) -> str:
    """A hash of every other file whose kernels this one's module imports, directly or not."""
    own = function.__code__.co_filename
    files, scopes = {own}, [function.__globals__]
    while scopes:
        for value in list(scopes.pop().values()):
            if is_jitted(value) and value.py_func.__code__.co_filename not in files:
                files.add(value.py_func.__code__.co_filename)
                scopes.append(value.py_func.__globals__)
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in sorted(files - {own}))).hexdigest()[:12]
