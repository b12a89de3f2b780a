"""A numba type of eight doubles in SIMD registers, with arithmetic on it.

Loops left to the auto-vectoriser go through memory at every stage of a step; explicit vectors
stay in registers. LLVM splits them to whatever width the processor has. `narrow` lanes are in
single precision, for small corrections, and combine only with each other.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from .compiled import inlined

WIDTH = 8
Lanes = Any  # exists in compiled code only

_DOUBLE = ir.DoubleType()
_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)
_NARROW = ir.VectorType(ir.FloatType(), WIDTH)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")
_narrow = _LanesType("NarrowLanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR if numba_type == _lanes else _NARROW)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type in (_VECTOR, _NARROW):
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, _INDEX(0))
    return _shuffle(builder, first, [0] * WIDTH)


def _row_pointer(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer()
    )


def _elementwise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    """A function of two operands, each lanes or a float."""

    def define(_: Any, left: Any, right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return emit(builder, *(_as_vector(builder, value) for value in arguments))

        if _narrow in (left, right):
            return _narrow(_narrow, _narrow), generate
        operands = (_lanes if kind == _lanes else types.float64 for kind in (left, right))
        return _lanes(*operands), generate

    return intrinsic(define)


def _reduction(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def define(_: Any, _vector: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            vector = arguments[0]
            for stride in (4, 2, 1):
                partner = _shuffle(builder, vector, [i ^ stride for i in range(WIDTH)])
                vector = emit(builder, vector, partner)
            return builder.extract_element(vector, _INDEX(0))

        return types.float64(_lanes), generate

    return intrinsic(define)


def _overload_operator(function: Any, instruction: str) -> None:
    # "contract" allows fused multiply-adds and nothing else, so compensated sums survive.
    apply = _elementwise(lambda b, x, y: getattr(b, instruction)(x, y, flags=("contract",)))

    @overload(function)
    def _(left, right):  # noqa: ANN001, ANN202 - numba compares this signature with the lambda's
        is_lanes = isinstance(left, _LanesType) or isinstance(right, _LanesType)
        return (lambda left, right: apply(left, right)) if is_lanes else None


for _function, _instruction in (
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _overload_operator(_function, _instruction)


def _emit_larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _define_load(_: Any, array: Any, _row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, array, *arguments), align=8)

    return _lanes(array, types.intp), generate


def _define_store(_: Any, array: Any, _row: Any, _value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, array, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), generate


def _define_lane(_: Any, _vector: Any, _index: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(_lanes, types.intp), generate


def _define_root(_: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
        name = f"llvm.sqrt.v{WIDTH}f64" if value == _lanes else "llvm.sqrt.f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return (_lanes(_lanes) if value == _lanes else types.float64(types.float64)), generate


def _define_swapped(_: Any, vector: Any, bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _shuffle(builder, arguments[0], [i ^ bits.literal_value for i in range(WIDTH)])

    return vector(vector, bits), generate


def _define_narrow(_: Any, _vector: Any) -> Any:
    return _narrow(_lanes), lambda _c, builder, _s, values: builder.fptrunc(values[0], _NARROW)


def _define_rounded_like(_: Any, _vector: Any, like: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.fptrunc(arguments[0], _NARROW) if like == _narrow else arguments[0]

    return like(_lanes, like), generate


def _define_widen(_: Any, _vector: Any) -> Any:
    return _lanes(_narrow), lambda _c, builder, _s, values: builder.fpext(values[0], _VECTOR)


load: Any = intrinsic(_define_load)  # load(array, row), of a C-contiguous array of 8 columns
store: Any = intrinsic(_define_store)  # store(array, row, lanes)
lane: Any = intrinsic(_define_lane)  # lane(lanes, index)
swapped: Any = intrinsic(prefer_literal=True)(_define_swapped)  # lane i takes lane i ^ bits
narrow: Any = intrinsic(_define_narrow)
widen: Any = intrinsic(_define_widen)
rounded_like: Any = intrinsic(_define_rounded_like)  # narrow if the second operand is
root: Any = intrinsic(_define_root)  # of lanes or of a float
larger = _elementwise(_emit_larger)  # the second operand, where either is NaN
total = _reduction(lambda builder, left, right: builder.fadd(left, right))
largest = _reduction(_emit_larger)


@inlined
def aligned_rows(count: int) -> Any:
    """Zeros (count, WIDTH), each row in one cache line. A row that straddles two loads slowly."""
    room = np.zeros((count + 1) * WIDTH)
    first = -np.int64(room.ctypes.data // room.itemsize) % WIDTH
    return room[first : first + count * WIDTH].reshape(count, WIDTH)
