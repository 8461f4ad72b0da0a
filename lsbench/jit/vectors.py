"""Sixteen 32-bit numbers, or four 64-bit integers, that a kernel handles as one.

numba vectorises a loop only when it can prove that safe, which it cannot for a loop with table
look-ups. These functions give it LLVM's own vector type instead. LLVM turns that into whatever the
processor has, from SSE2 or NEON to AVX-512, with the same result on each.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from lsbench.jit.kernel import inlined

LANES = 16

Vector: TypeAlias = Any

_CACHE_LINE = 64
_INT = ir.IntType(32)
# Where each lane's pair is loaded to, so that AVX2 parts the columns within its 128-bit halves.
_SLOTS = (0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15)
_LANE_TYPES = {
    types.float32: ir.FloatType(),
    types.uint32: _INT,
    types.int64: ir.IntType(64),
    types.boolean: ir.IntType(1),
}


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, lane: types.Type, lanes: int | None = None) -> None:
        self.lane, self.lanes = lane, lanes or (4 if lane == types.int64 else LANES)
        self.llvm = ir.VectorType(_LANE_TYPES[lane], self.lanes)
        super().__init__(f"Vector({lane}, {self.lanes})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


_FLOATS = _VectorType(types.float32)


def new_vectors(count: int, dtype: type) -> NDArray[Any]:
    """Room for `count` vectors, as rows that each fill one cache line."""
    return aligned(np.zeros((count, LANES), dtype))


def aligned(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that starts on a cache line, so that no vector in it lies across two."""
    room = np.zeros(array.size + _CACHE_LINE, array.dtype)
    skipped = -room.ctypes.data % _CACHE_LINE // room.itemsize
    copy = room[skipped : skipped + array.size].reshape(array.shape)
    copy[...] = array
    return copy


def _primitive(define: Callable[..., tuple[Any, Callable[..., Any]]]) -> Callable[..., Vector]:
    """Make a function for kernels from one that gives its signature and the code to emit."""
    primitive: Callable[..., Vector] = intrinsic(define)
    return primitive


def _row(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vectors = builder.bitcast(data, _VectorType(array_type.dtype).llvm.as_pointer())
    return builder.gep(vectors, [row])


@_primitive
def load(_: Any, array: Any, row: Any) -> Any:
    """One row of an array from `new_vectors`."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, array, *arguments), align=4)

    return _VectorType(array.dtype)(array, types.intp), emit


class _VolatileStore(ir.Instruction):  # type: ignore[misc]
    """Stays whole. LLVM 22 would mask it after a `where`, which is slow on AMD (its bug 213195)."""

    def __init__(self, block: Any, vector: Any, pointer: Any) -> None:
        super().__init__(block, ir.VoidType(), "store", [vector, pointer])

    def descr(self, text: list[str]) -> None:
        operands = ", ".join(f"{each.type} {each.get_reference()}" for each in self.operands)
        text.append(f"store volatile {operands}, align 4\n")


@_primitive
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = _row(context, builder, array, *arguments[:2])
        builder._insert(_VolatileStore(builder.block, arguments[2], pointer))
        return context.get_dummy_value()

    return types.none(array, types.intp, _VectorType(array.dtype)), emit


@_primitive
def spread(_: Any, number: Any) -> Any:
    """A float32, uint32 or int64 in every lane."""
    vector = _VectorType(number)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = builder.insert_element(vector.llvm(None), arguments[0], _INT(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INT, vector.lanes)(None))

    return vector(number), emit


@_primitive
def where(_: Any, flags: Any, chosen: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return chosen(flags, chosen, other), emit


@inlined
def larger(one: Vector, other: Vector) -> Vector:
    return where(other < one, one, other)


@_primitive
def _lanes_earlier(_: Any, vector: Any, distance: Any) -> Any:
    """In each lane, the one that is a constant `distance` before it, or else the first."""
    if not isinstance(distance, types.IntegerLiteral):
        return None
    picks = [max(lane - distance.literal_value, 0) for lane in range(vector.lanes)]

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        sources = ir.VectorType(_INT, vector.lanes)(picks)
        return builder.shuffle_vector(arguments[0], arguments[0], sources)

    return vector(vector, distance), emit


@inlined
def running_maximum(four: Vector) -> Vector:
    of_two = larger(four, _lanes_earlier(four, 1))
    return larger(of_two, _lanes_earlier(of_two, 2))


@_primitive
def last_lane(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], _INT(vector.lanes - 1))

    return vector.lane(vector), emit


@_primitive
def look_up_pairs(_: Any, table: Any, places: Any, row: Any) -> Any:
    """Both columns of a float32 table, at the places in one row of `places`: a load for each."""
    pair = ir.DoubleType()

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        entries = builder.bitcast(data, pair.as_pointer())
        own = builder.bitcast(_row(context, builder, places, *arguments[1:]), _INT.as_pointer())
        pairs = ir.VectorType(pair, LANES)(None)
        for lane, slot in enumerate(_SLOTS):
            place = builder.zext(builder.load(builder.gep(own, [_INT(lane)])), ir.IntType(64))
            entry = builder.load(builder.gep(entries, [place]), align=4)
            pairs = builder.insert_element(pairs, entry, _INT(slot))
        both = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * LANES))
        picks = (ir.VectorType(_INT, LANES)([2 * slot + at for slot in _SLOTS]) for at in (0, 1))
        columns = [builder.shuffle_vector(both, both, pick) for pick in picks]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(_FLOATS, 2)(table, places, types.intp), emit


def _define(function: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    """Let a Python operator take two vectors of one type."""

    def typer(left: Any, right: Any) -> Any:
        if not isinstance(left, _VectorType) or left != right:
            return None
        return _VectorType(types.boolean, left.lanes) if compares else left

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *arguments)

    type_callable(function)(lambda _: typer)
    lower_builtin(function, _VectorType, _VectorType)(lower)


def _by_lane_type(whole: str, single: str) -> Callable[..., Any]:
    """Emit one of two LLVM instructions, as the lanes are whole numbers or floats."""
    return lambda builder, a, b: getattr(builder, whole if _is_whole(a) else single)(a, b)


def _is_whole(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.IntType)


def _less(builder: Any, left: Any, right: Any) -> Any:
    """Of whole numbers, only the signed are ever ordered."""
    return (builder.icmp_signed if _is_whole(left) else builder.fcmp_ordered)("<", left, right)


_define(operator.add, _by_lane_type("add", "fadd"))
_define(operator.sub, _by_lane_type("sub", "fsub"))
_define(operator.mul, _by_lane_type("mul", "fmul"))
_define(operator.lt, _less, compares=True)
_define(operator.eq, lambda builder, a, b: builder.icmp_unsigned("==", a, b), compares=True)
