"""Sixteen floats at a time, for numba kernels.

LLVM maps these vectors onto whatever the processor has (AVX-512, AVX2, NEON). Loads and stores
take a flat index and do not check it. The number of lanes is fixed, so sums are taken in the same
order, and round alike, on every processor.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import DTypeLike, NDArray

LANES = 16
Singles = NDArray[np.float32]
_INTEGERS = ir.VectorType(cgutils.int32_t, LANES)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = float) -> NDArray:
    """Begin an array at a whole vector. A vector that straddles cache lines is a third slower."""
    size = math.prod(shape)
    room = np.zeros(size + LANES, dtype)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + size].reshape(shape)


class Vector(types.Type):
    """The numba type of `LANES` floats."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        scalar = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(scalar, LANES))


def _address(context: Any, builder: Any, array: Any, arguments: Any) -> Any:
    data = context.make_array(array)(context, builder, arguments[0]).data
    vector = context.get_value_type(Vector(array.dtype))
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Read `LANES` neighbours from a contiguous array. Integers become float32."""
    whole = isinstance(array.dtype, types.Integer)
    vector = Vector(types.float32 if whole else array.dtype)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, arguments)
        read = builder.load(address, align=array.dtype.bitwidth // 8)
        return builder.sitofp(read, context.get_value_type(vector)) if whole else read

    return vector(array, types.intp), build


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write `LANES` neighbours to a contiguous array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, arguments), align=4)

    return types.void(array, types.intp, Vector(array.dtype)), build


@intrinsic
def splat(typing: Any, array: Any, index: Any) -> Any:
    """Read one entry of a contiguous array into every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return _repeated(builder, builder.load(builder.gep(data, [arguments[1]])))

    return Vector(array.dtype)(array, types.intp), build


@intrinsic
def full(typing: Any, number: Any) -> Any:
    """Put a number into every lane, as a float32."""
    signature = Vector(types.float32)(types.float32)
    return signature, lambda _, builder, __, arguments: _repeated(builder, arguments[0])


def _repeated(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_INTEGERS, None))


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(typing: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda _, builder, __, pair: operation(builder, *pair)

    return intrinsic(typed)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


add = _lanewise(lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
subtract = _lanewise(lambda builder, a, b: builder.fsub(a, b))
multiply = _lanewise(lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
divide = _lanewise(lambda builder, a, b: builder.fdiv(a, b))
maximum = _lanewise(_greater)
minimum = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
distance = _lanewise(lambda builder, a, b: _call(builder, "fabs", builder.fsub(a, b)))
floor_of_product = _lanewise(lambda builder, a, b: _call(builder, "floor", builder.fmul(a, b)))


def _call(builder: Any, name: str, floats: Any) -> Any:
    kind = ir.FunctionType(floats.type, [floats.type])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, [floats])


def _folding(operation: Callable[[Any, Any, Any], Any]) -> Any:
    """Combine the lanes, by folding the vector in half until one is left."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        folded = arguments[0]
        half = LANES // 2
        while half:
            partners = ir.Constant(_INTEGERS, [lane ^ half for lane in range(LANES)])
            folded = operation(builder, folded, builder.shuffle_vector(folded, folded, partners))
            half //= 2
        return builder.extract_element(folded, cgutils.int32_t(0))

    return intrinsic(lambda typing, vector: (vector.dtype(vector), build))


total = _folding(lambda builder, a, b: builder.fadd(a, b))
greatest = _folding(_greater)


@intrinsic
def from_bits(typing: Any, vector: Any) -> Any:
    """Return the floats whose bits are these numbers, which grow about exponentially with them."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.fptosi(arguments[0], _INTEGERS), arguments[0].type)

    return vector(vector), build


@intrinsic
def to_bits(typing: Any, vector: Any) -> Any:
    """Undo `from_bits`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sitofp(builder.bitcast(arguments[0], _INTEGERS), arguments[0].type)

    return vector(vector), build


@intrinsic
def where_at_most(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Take `then` in the lanes where `left <= right`, and `otherwise` in the rest."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<=", *arguments[:2]), *arguments[2:])

    return left(left, left, left, left), build


@intrinsic
def narrowed(typing: Any, array: Any, number: Any) -> Any:
    """Cast a number to an array's type. numba widens every sum, which would halve the lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[1], signature.args[1], array.dtype)

    return array.dtype(array, number), build


@intrinsic
def is_raised(typing: Any, flag: Any) -> Any:
    """Read a byte that another thread may set, in a way that no optimiser can skip."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        byte = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean(flag), build
