"""Compare products of 64-bit integers exactly, as every test of value per weight must."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def product_below(_context: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Inside a kernel, `product_below(a, b, c, d)` is a·b < c·d, worked out in 128 bits."""

    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = [builder.sext(argument, ir.IntType(128)) for argument in arguments]
        return builder.icmp_signed("<", builder.mul(*wide[:2]), builder.mul(*wide[2:]))

    return types.boolean(types.int64, types.int64, types.int64, types.int64), generate
