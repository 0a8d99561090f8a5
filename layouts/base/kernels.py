"""Compiles kernels with numba, and keeps the machine code between runs."""

import os
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps
from numba.extending import is_jitted
from platformdirs import user_cache_dir

from layouts.base.fingerprints import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


class _CacheFolder:
    """Tells numba where one build of a kernel is stored, in place of its own search for a folder.

    That search ends in `__pycache__`, where the two builds of a kernel would share a file. It also goes by the date of
    the kernel's own file alone, while this folder is named after all that the kernel may depend on.
    """

    def __init__(self, function: Callable[..., Any], build: str) -> None:
        self._py_file = function.__code__.co_filename  # numba names it in its warnings.
        self._line = function.__code__.co_firstlineno
        self._version = fingerprint(Path(self._py_file))
        root = cast(Any, numba.config).CACHE_DIR or user_cache_dir("quaysim")
        self._folder = os.path.join(root, "kernels", self._version, build, function.__module__)

    def get_cache_path(self) -> str:
        return self._folder

    def ensure_cache_path(self) -> None:
        os.makedirs(self._folder, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._version

    def get_disambiguator(self) -> str:
        return str(self._line)


class _CheckedCode(CompileResultCacheImpl):
    """Stores machine code under a checksum, since code with a byte changed may still load, and then run wrongly."""

    def __init__(self, function: Callable[..., Any], build: str) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = _CacheFolder(function, build)
        self._filename_base = self.get_filename_base(function.__qualname__, getattr(sys, "abiflags", ""))

    def reduce(self, cres: Any) -> Any:
        content = dumps(super().reduce(cres))
        return zlib.crc32(content), content

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        checksum, content = payload
        if zlib.crc32(content) != checksum:
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(target_context, pickle.loads(content))


class _MendingCache(FunctionCache):
    """numba's cache of one kernel, in which a file that cannot be read or written costs only the time to compile."""

    def __init__(self, function: Callable[..., Any], build: str) -> None:
        self._impl_class = partial(_CheckedCode, build=build)  # type: ignore[assignment]
        super().__init__(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling damaged bytes can raise nearly anything.
            with suppress(OSError):
                self.flush()  # Starts a fresh index, so that the kernel is stored again.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


class _InnerKernel(CPUDispatcher):
    """A kernel as other kernels call it. Python must not, since it lacks the code that unpacks Python's arguments."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Or it would be compiled once more for each constant that it is given.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Kernel(CPUDispatcher):
    """A kernel as Python calls it. Most are only ever called by other kernels, and `inner` is quicker to compile."""

    inner: _InnerKernel

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self.inner)


def kernel(function: Function, **options: bool) -> Function:
    """`numba.njit`, without the GIL and cached in the user's cache folder, so the package may be read-only."""
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    common = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    outer = _cached(_Kernel(function, targetoptions=common), "outer")
    outer.inner = _cached(_InnerKernel(function, targetoptions={**common, "no_cpython_wrapper": True}), "inner")
    return cast(Function, outer)


def lean_kernel(function: Function, **options: bool) -> Function:
    """A kernel that allocates nothing, and so need not count references to the many arrays that it is passed."""
    return kernel(function, _nrt=False, **options)


def _cached(compiled: Any, build: str) -> Any:
    compiled._cache = _MendingCache(compiled.py_func, build)
    return compiled


def compiled_for(function: Function, *arguments: object) -> Function:
    """The kernel, compiled for arguments like these. Calls to it skip numba's check of the types.

    Working out the types of tuples of arrays takes numba longer than a short kernel takes to run.
    """
    compiler: Any = function
    return cast(Function, compiler.compile(tuple(map(numba.typeof, arguments)))) if is_jitted(function) else function
