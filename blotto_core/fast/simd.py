"""Sixteen floats at a time, for numba kernels.

LLVM maps these vectors onto whatever the processor has (AVX-512, AVX2, NEON). Loads and stores
take a flat index and do not check it. The number of lanes is fixed, so sums are taken in the same
order, and round alike, on every processor.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16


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
        empty = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        value = builder.load(builder.gep(data, [arguments[1]]))
        first = builder.insert_element(empty, value, cgutils.int32_t(0))
        zeros = ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None)
        return builder.shuffle_vector(first, empty, zeros)

    return Vector(array.dtype)(array, types.intp), build


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(typing: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda _, builder, __, pair: operation(builder, *pair)

    return intrinsic(typed)


add = _lanewise(lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
subtract = _lanewise(lambda builder, a, b: builder.fsub(a, b))
multiply = _lanewise(lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
maximum = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
minimum = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
distance = _lanewise(lambda builder, a, b: _absolute(builder, builder.fsub(a, b)))


def _absolute(builder: Any, floats: Any) -> Any:
    kind = ir.FunctionType(floats.type, [floats.type])
    fabs = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{LANES}f32")
    return builder.call(fabs, [floats])


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """Add up the lanes, by folding the vector in half until one is left."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, half = arguments[0], LANES // 2
        while half:
            lanes = [lane ^ half for lane in range(LANES)]
            partners = ir.Constant(ir.VectorType(cgutils.int32_t, LANES), lanes)
            sums, half = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners)), half // 2
        return builder.extract_element(sums, cgutils.int32_t(0))

    return vector.dtype(vector), build


@intrinsic
def where_at_most(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Take `then` in the lanes where `left <= right`, and `otherwise` in the rest."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<=", *arguments[:2]), *arguments[2:])

    return left(left, left, left, left), build


@intrinsic
def is_raised(typing: Any, flag: Any) -> Any:
    """Read a byte that another thread may set, in a way that no optimiser can skip."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        byte = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean(flag), build
