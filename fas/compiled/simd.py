"""Short float32 vectors for numba, with + − * and a few more operations.

The auto-vectoriser cannot keep a tile of sums in registers, which is most of the kernel's speed. These
are plain LLVM vectors, so LLVM maps them to AVX-512, AVX2 or NEON alike. Nothing checks bounds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from fas.compiled.linking import CPU_FEATURES

LANES = 16 if "+avx512f" in CPU_FEATURES else 8 if "+avx" in CPU_FEATURES else 4
WIDEST = 16  # arrays are padded to this, so that the samples are the same on every CPU

Singles = NDArray[np.float32]
_INDEX = ir.IntType(32)


def padded(count: int, multiple: int = WIDEST) -> int:
    return -(-count // multiple) * multiple


def aligned(*shape: int) -> Singles:
    """Zeros that start on a cache line."""
    size = int(np.prod(shape))
    buffer = np.zeros(size + WIDEST, np.float32)
    start = -buffer.ctypes.data % 64 // 4
    return buffer[start : start + size].reshape(shape)


class Vector(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.llvm = ir.VectorType(ir.FloatType(), lanes)
        super().__init__(f"Vector({lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _operation(typer: Callable[..., Any]) -> Any:
    return intrinsic(typer)


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    ]
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(pointer, kind.as_pointer())


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    empty = vector.llvm(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, kind, types.float32), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, vector.lanes)([0] * vector.lanes))


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Both operands as vectors; a scalar fills every lane."""
    vector = next(kind for kind in signature.args if isinstance(kind, Vector))
    return [_as_vector(context, builder, *pair, vector) for pair in zip(values, signature.args, strict=True)]


def _call_llvm(builder: Any, name: str, result: Any, *values: Any, flags: tuple[str, ...] = ()) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values, fastmath=flags)


def _loader(vector: Vector) -> Any:
    def load(_: Any, array: Any, index: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, vector.llvm), align=4)

        return (vector(array, index), build) if array.dtype == types.float32 else None

    return _operation(load)


def _filler(vector: Vector) -> Any:
    def fill(_: Any, scalar: Any) -> Any:
        return vector(scalar), lambda context, builder, _, values: _as_vector(
            context, builder, values[0], scalar, vector
        )

    return _operation(fill)


load, fill = _loader(Vector(LANES)), _filler(Vector(LANES))  # load(array, (i, j)); fill(0.0)
load8, fill8 = _loader(Vector(8)), _filler(Vector(8))
load16, fill16 = _loader(Vector(WIDEST)), _filler(Vector(WIDEST))


@_operation
def item(_: Any, array: Any, index: Any) -> Any:
    """array[index] for a tuple, without the test for negative indices, which slows an inner loop."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, ir.FloatType()))

    return (types.float32(array, index), build) if array.dtype == types.float32 else None


@_operation
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, vector.llvm), align=4)

    return (types.none(array, index, vector), build) if array.dtype == types.float32 else None


@_operation
def lane(_: Any, vector: Any, index: Any) -> Any:
    return types.float32(vector, index), lambda _, builder, __, values: builder.extract_element(*values)


def _chooser(comparison: str) -> Any:
    def choose(_: Any, first: Any, second: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            a, b = _operands(context, builder, signature, values)
            return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

        return first(first, second), build

    return _operation(choose)


larger, smaller = _chooser(">"), _chooser("<")  # lane by lane


@_operation
def where_positive(_: Any, test: Any, first: Any, second: Any) -> Any:
    """`first` in the lanes where `test` is above 0, and `second` in the others."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        signs, a, b = _operands(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", signs, signs.type(None)), a, b)

    return test(test, first, second), build


@_operation
def root(_: Any, vector: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _call_llvm(builder, f"llvm.sqrt.v{vector.lanes}f32", vector.llvm, values[0])

    return vector(vector), build


@_operation
def above(_: Any, first: Any, second: Any) -> Any:
    """An integer whose bit k says that lane k of `first` exceeds that of `second`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        greater = builder.fcmp_ordered(">", *_operands(context, builder, signature, values))
        return builder.zext(builder.bitcast(greater, ir.IntType(first.lanes)), ir.IntType(64))

    return types.int64(first, second), build


@_operation
def bits_of(_: Any, mask: Any, start: Any) -> Any:
    """An integer whose bit k is mask[start + k], for 64 of them."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = ir.VectorType(ir.IntType(8), 64)
        first = builder.gep(context.make_array(mask)(context, builder, values[0]).data, [values[1]])
        loaded = builder.load(builder.bitcast(first, flags.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", loaded, flags(None)), ir.IntType(64))

    return types.int64(mask, types.intp), build


@_operation
def lowest_bit(_: Any, bits: Any) -> Any:
    return bits(bits), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(1))


@_operation
def fma(_: Any, first: Any, second: Any, addend: Any) -> Any:
    """first·second + addend, in one instruction where the CPU has it."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.fmuladd.v{first.lanes}f32"
        return _call_llvm(builder, name, first.llvm, *_operands(context, builder, signature, values))

    return first(first, second, addend), build


@_operation
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, by halves, so always in the same order."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        summed = values[0]
        while half := summed.type.count // 2:
            picks = (ir.VectorType(_INDEX, half)(list(range(start, start + half))) for start in (0, half))
            summed = builder.fadd(*(builder.shuffle_vector(summed, summed, pick) for pick in picks))
        return builder.extract_element(summed, _INDEX(0))

    return types.float32(vector), build


@_operation
def largest(_: Any, vector: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.fmax.v{vector.lanes}f32"
        return _call_llvm(builder, name, ir.FloatType(), values[0], flags=("nnan",))

    return types.float32(vector), build


def _define(operators: list[Any], instruction: str) -> None:
    def result_type(_: Any) -> Any:
        def typer(first, second):  # type: ignore[no-untyped-def]
            return next((kind for kind in (first, second) if isinstance(kind, Vector)), None)

        return typer

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature, values))

    for each in operators:
        type_callable(each)(result_type)
        for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            lower_builtin(each, *kinds)(build)


_define([operator.add, operator.iadd], "fadd")
_define([operator.sub, operator.isub], "fsub")
_define([operator.mul, operator.imul], "fmul")
_define([operator.truediv], "fdiv")
