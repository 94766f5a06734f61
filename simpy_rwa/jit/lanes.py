"""Sixteen wavelengths at a time: SIMD values for kernels.

LLVM does not vectorise loops as short as W = 16 by itself, so kernels say what they mean: load a
band of wavelengths, combine bands with ordinary operators, and reduce. A number beside a band
stands for sixteen copies. A comparison gives an integer with a bit for each lane. LLVM lowers all
of this to whatever vector instructions the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
_INDEX = ir.IntType(32)


def aligned(shape: tuple[int, ...], value: Any) -> Any:
    """A full array whose bands do not straddle cache lines."""
    spare = np.full(math.prod(shape) + 64, value)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + math.prod(shape)].reshape(shape)


class Lanes(types.Type):
    """Sixteen numbers of one type."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        item = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(item, LANES))


def _is_real(kind: Lanes) -> bool:
    return isinstance(kind.dtype, types.Float)


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    if isinstance(kind, Lanes):
        return value
    blank = context.get_value_type(lanes)(ir.Undefined)
    first = builder.insert_element(
        blank, context.cast(builder, value, kind, lanes.dtype), _INDEX(0)
    )
    return builder.shuffle_vector(first, blank, ir.VectorType(_INDEX, LANES)([0] * LANES))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    view = context.make_array(kind)(context, builder, args[0])
    item = cgutils.get_item_pointer(context, builder, kind, view, args[1:3])
    return builder.bitcast(item, context.get_value_type(Lanes(kind.dtype)).as_pointer())


@intrinsic
def load(_: Any, table: Any, row: Any, start: Any) -> Any:
    """``table[row, start : start + LANES]``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return Lanes(table.dtype)(table, types.intp, types.intp), emit


@intrinsic
def store(_: Any, table: Any, row: Any, start: Any, values: Any) -> Any:
    """``table[row, start : start + LANES] = values``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[3], _address(context, builder, signature, args), align=1)

    return types.none(table, types.intp, types.intp, Lanes(table.dtype)), emit


@intrinsic
def filled(_: Any, value: Any) -> Any:
    """Sixteen copies of a number."""
    lanes = Lanes(types.unliteral(value))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(context, builder, args[0], lanes.dtype, lanes)

    return lanes(lanes.dtype), emit


@intrinsic
def reals(_: Any, integers: Any) -> Any:
    """The same values as float64."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sitofp(args[0], context.get_value_type(signature.return_type))

    return Lanes(types.float64)(integers), emit


def _compare(builder: Any, kind: Lanes, relation: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if _is_real(kind) else builder.icmp_signed)(relation, a, b)


_Combine = Callable[[Any, Lanes, Any, Any], Any]


def _picking(relation: str) -> _Combine:
    return lambda builder, kind, a, b: builder.select(_compare(builder, kind, relation, a, b), a, b)


def _arithmetic(name: str) -> _Combine:
    return lambda builder, kind, a, b: getattr(builder, "f" * _is_real(kind) + name)(a, b)


def _bits(relation: str) -> _Combine:
    def combine(builder: Any, kind: Lanes, a: Any, b: Any) -> Any:
        bits = builder.bitcast(_compare(builder, kind, relation, a, b), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return combine


def _define(function: Any, combine: _Combine, result: Any = None) -> None:
    def lanes_among(a: Any, b: Any) -> Any:
        return next((kind for kind in (a, b) if isinstance(kind, Lanes)), None)

    @type_callable(function)
    def _typer(_: Any) -> Any:
        def typer(a: Any, b: Any) -> Any:
            lanes = lanes_among(a, b)
            if lanes and all(x == lanes or isinstance(x, types.Number) for x in (a, b)):
                return result or lanes
            return None

        return typer

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = lanes_among(*signature.args)
        operands = zip(args, signature.args, strict=True)
        return combine(builder, lanes, *(_spread(context, builder, *x, lanes) for x in operands))

    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *kinds)(emit)


def minimum(a: Any, b: Any) -> Any:
    """The lesser of the two in each lane."""
    raise TypeError("only kernels have lanes")


_define(minimum, _picking("<"))
_define(operator.add, _arithmetic("add"))
_define(operator.iadd, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.truediv, _arithmetic("div"))
_define(operator.lt, _bits("<"), types.int64)
_define(operator.le, _bits("<="), types.int64)
_define(operator.gt, _bits(">"), types.int64)
_define(operator.eq, _bits("=="), types.int64)


@intrinsic
def where(_: Any, bits: Any, values: Any, otherwise: Any) -> Any:
    """``values`` in the lanes whose bit is set, and the number ``otherwise`` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow = builder.trunc(args[0], ir.IntType(LANES))
        mask = builder.bitcast(narrow, ir.VectorType(ir.IntType(1), LANES))
        return builder.select(mask, args[1], _spread(context, builder, args[2], otherwise, values))

    return values(types.int64, values, otherwise), emit


@intrinsic
def look_up(_: Any, table: Any, places: Any) -> Any:
    """``table[place]`` for each of ``places``. LLVM makes one shuffle of this where it can."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = args[0]
        for lane in map(_INDEX, range(LANES)):
            value = builder.extract_element(args[0], builder.extract_element(args[1], lane))
            result = builder.insert_element(result, value, lane)
        return result

    return table(table, places), emit


@intrinsic
def capped_sum(_: Any, a: Any, b: Any) -> Any:
    """``a + b`` for integers, stopping at the largest that fits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type] * 2)
        name = f"llvm.sadd.sat.v{LANES}i{a.dtype.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return a(a, a), emit


def _reduction(combine: _Combine) -> Any:
    """Fold by halves: a fixed order, so that every processor rounds alike."""

    def typer(_: Any, values: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            vector, size = args[0], LANES
            while size > 1:
                size //= 2
                picks = (ir.VectorType(_INDEX, size)(list(range(i, i + size))) for i in (0, size))
                halves = [builder.shuffle_vector(vector, vector, pick) for pick in picks]
                vector = combine(builder, values, *halves)
            return builder.extract_element(vector, _INDEX(0))

        return values.dtype(values), emit

    return intrinsic(typer)


total = _reduction(_arithmetic("add"))
least = _reduction(_picking("<"))
most = _reduction(_picking(">"))


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest set bit; 64 if there is none."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.int64), emit


@intrinsic
def shifted_down(_: Any, high: Any, low: Any, shift: Any) -> Any:
    """The low word of two, after both are shifted down as one by 0 to 63 bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type] * 3)
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.fshr.i64"), args
        )

    return types.int64(types.int64, types.int64, types.int64), emit
