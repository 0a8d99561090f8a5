"""Hints to the compiler and to the processor, which make kernels faster and change no result."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from layouts.base.kernels import Function, lean_kernel


def inlined_kernel(function: Function) -> Function:
    """Compiled into its callers: to pass it all the tables and machines takes longer than its own work."""
    return lean_kernel(function, forceinline=True)


def allow_in_kernels(*functions: Callable[..., Any]) -> None:
    """Plain functions, which Python still calls as they are, are compiled into the kernels that call them."""
    for function in functions:
        cast(Any, register_jitable)(_nrt=False, forceinline=True)(function)


def _prefetch_row(typing_context: Any, table: Any, row: Any) -> Any:
    """In a kernel, `prefetch_row(table, row)` starts to load the two ends of that row, and does not wait for them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[0])
        row_bytes = builder.extract_value(array.strides, 0)
        offset = builder.mul(context.cast(builder, arguments[1], row, types.intp), row_bytes)
        word, address = ir.IntType(32), cgutils.voidptr_t
        kind = ir.FunctionType(ir.VoidType(), [address, word, word, word])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
        for end in (offset, builder.add(offset, builder.sub(row_bytes, cgutils.intp_t(1)))):
            # For reading, to be kept in every level of the cache, and as data.
            builder.call(prefetch, [cgutils.pointer_add(builder, array.data, end, address), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(table, row), generate


prefetch_row: Callable[[Any, int], None] = cast(Any, intrinsic)(_prefetch_row)
