"""Eight numbers that compute as one.

A 7×7 matrix is too small to fill a vector register, but eight pairs of bodies go through the same
steps. `Lanes` holds one number of each, so a kernel reads as if written for one pair and runs on
eight. LLVM splits the vector to suit the processor (AVX-512, AVX2, NEON).

It is written in LLVM's own instructions, so pyproject.toml admits only the versions of numba that
were tested. All of it exists only inside compiled code:

    a + b, a - b, a * b, a / b, -a     lane by lane; either side may be a plain number
    a > b                              1.0 where it holds, else 0.0
    where(mask, a, b), spread(1.0), total(a)
    m = grid(7, 7)                     a matrix of Lanes on the stack; m[i, j] is a Lanes,
                                       and m[i, j, lane] one number of it
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8

Lanes: TypeAlias = Any
Grid: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZEROS = ir.Constant(_VECTOR, [0.0] * WIDTH)
_ONES = ir.Constant(_VECTOR, [1.0] * WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


class _GridType(types.Type):
    def __init__(self, columns: int) -> None:
        self.columns = columns
        super().__init__(f"Grid{columns}")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_GridType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR.as_pointer())
)


def _vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The value as a vector: a plain number is copied to every lane."""
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    vector = _ZEROS
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, number, cgutils.int32_t(lane))
    return vector


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that hands every argument to `emit` as a vector."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        typed = zip(signature.args, values, strict=True)
        return emit(builder, *(_vector(context, builder, *each) for each in typed))

    return generate


def _define(emit: Callable[..., Any], *operators: Callable[..., Any]) -> None:
    @intrinsic
    def instruction(_: Any, a: Any, b: Any) -> Any:
        return _LANES(a, b), _lanewise(emit)

    def choose(a, b):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return (lambda a, b: instruction(a, b)) if _LANES in (a, b) else None

    for each in operators:
        overload(each)(choose)


_FUSE = ("contract",)  # a * b + c may become one instruction
_define(lambda build, a, b: build.fadd(a, b, flags=_FUSE), operator.add, operator.iadd)
_define(lambda build, a, b: build.fsub(a, b, flags=_FUSE), operator.sub, operator.isub)
_define(lambda build, a, b: build.fmul(a, b, flags=_FUSE), operator.mul, operator.imul)
_define(lambda build, a, b: build.fdiv(a, b), operator.truediv)
_define(lambda build, a, b: build.select(build.fcmp_ordered(">", a, b), _ONES, _ZEROS), operator.gt)
overload(operator.neg)(lambda a: (lambda a: -1.0 * a) if a == _LANES else None)


@intrinsic
def spread(_: Any, number: Any) -> Any:
    return _LANES(number), _lanewise(lambda _, vector: vector)


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    def emit(build: Any, mask: Any, a: Any, b: Any) -> Any:
        return build.select(build.fcmp_ordered("!=", mask, _ZEROS), a, b)

    return _LANES(mask, a, b), _lanewise(emit)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(build: Any, vector: Any) -> Any:
        result = ir.DoubleType()(0.0)
        for lane in range(WIDTH):
            result = build.fadd(result, build.extract_element(vector, cgutils.int32_t(lane)))
        return result

    return types.float64(lanes), _lanewise(emit)


@intrinsic(prefer_literal=True)
def grid(_: Any, rows: Any, columns: Any) -> Any:
    """Not zeroed, and gone when the function that made it returns."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, _VECTOR, rows.literal_value * columns.literal_value)

    return _GridType(columns.literal_value)(rows, columns), generate


def _address(builder: Any, signature: Any, values: Any) -> Any:
    row, column, *lane = cgutils.unpack_tuple(builder, values[1])
    offset = builder.add(builder.mul(row, row.type(signature.args[0].columns)), column)
    address = builder.gep(values[0], [offset])
    if lane:
        return builder.gep(builder.bitcast(address, ir.DoubleType().as_pointer()), lane)
    return address


def _entry_type(index: Any) -> Any:
    return _LANES if len(index) == 2 else types.float64


@intrinsic
def _load(_: Any, matrix: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(builder, signature, values))

    return _entry_type(index)(matrix, index), generate


@intrinsic
def _store(_: Any, matrix: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(builder, signature, values))
        return context.get_dummy_value()

    return types.none(matrix, index, _entry_type(index)), generate


overload(operator.getitem)(
    lambda m, at: (lambda m, at: _load(m, at)) if isinstance(m, _GridType) else None
)
overload(operator.setitem)(
    lambda m, at, x: (lambda m, at, x: _store(m, at, x)) if isinstance(m, _GridType) else None
)
