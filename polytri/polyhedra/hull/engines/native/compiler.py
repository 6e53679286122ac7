"""How the engine's loops are compiled, and four machine instructions that numba does not offer."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from polytri.errors import InputError
from polytri.plumbing.compiling import OPTIONS, compiled
from polytri.plumbing.deadline import check_deadline, deadline, seconds_left

if numba.config.DISABLE_JIT:
    raise InputError("the engine native cannot run while NUMBA_DISABLE_JIT is set; unset it, or choose another engine")

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_ACTIVITY = "compiling the facet engine, which is needed once"
_MARGIN_SECONDS = 1.0


def kernel(signature: Any) -> Callable[[Kernel], Kernel]:
    """Compile a function now, or load it from numba's cache.

    The deadline is checked between two kernels, so each should compile within about three seconds.
    The cache notices changes to the function's own file only. So a kernel calls no compiled code from
    other files, except for the instructions below.
    """

    def decorate(function: Kernel) -> Kernel:
        check_deadline(_ACTIVITY)
        result = compiled(function, signature, is_plain=True)
        if not any(result.stats.cache_hits.values()):
            # The next kernel is not cached either, and must not start at the last moment.
            with deadline(seconds_left() - _MARGIN_SECONDS):
                check_deadline(_ACTIVITY)
        return cast(Kernel, result)

    return decorate


def helper(function: Kernel) -> Kernel:
    """Compile a function into the kernels that call it."""
    return cast(Kernel, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))


def _on_a_word(instruction: Callable[[Any, Any], Any]) -> Any:
    """A compiled function from a word to a small number. `instruction` gets LLVM's builder and the word."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return instruction(builder, arguments[0])

    return intrinsic(lambda _context, _word: (types.int64(types.uint64), generate))


_FALSE = ir.IntType(1)(0)
"""Tells LLVM that the word may be 0."""

bit_count = _on_a_word(lambda builder, word: builder.ctpop(word))
"""The number of ones in a word."""
trailing_zeros = _on_a_word(lambda builder, word: builder.cttz(word, _FALSE))
"""The position of a word's lowest one."""
highest_bit = _on_a_word(lambda builder, word: builder.sub(word.type(63), builder.ctlz(word, _FALSE)))
"""The position of a word's highest one."""


@intrinsic  # type: ignore[untyped-decorator]
def multiply_add(_context: Any, _a: Any, _b: Any, _c: Any, _d: Any) -> Any:
    """The low and the high word of a·b + c + d, which never needs a third."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, double_word = ir.IntType(64), ir.IntType(128)
        a, b, c, d = (builder.zext(argument, double_word) for argument in arguments)
        total = builder.add(builder.add(builder.mul(a, b), c), d)
        high = builder.lshr(total, ir.Constant(double_word, 64))
        halves = [builder.trunc(total, word), builder.trunc(high, word)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(*[types.uint64] * 4), generate
