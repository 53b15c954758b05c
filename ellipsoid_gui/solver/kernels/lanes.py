"""Formulas in NumPy's notation, compiled to solve four small problems at once.

A 3×3 matrix is too small to fill a vector register, but four pairs of bodies go through the same
steps. A `Lanes` stands for one number of each, and arithmetic on it writes the instruction that
will compute the result. So `lanewise` compiles a function by running it once, on NumPy arrays of
`Lanes`. Its Python loops unroll, and products with a plain 0 or 1 cost nothing. A choice that
depends on the data is made with `where`, and such a loop with `repeat`.

The instructions are LLVM's, so pyproject.toml admits only the versions of numba that were tested.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partialmethod
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WIDTH = 4

Array: TypeAlias = Any  # of `Lanes` and plain numbers, or a single one
Formula: TypeAlias = Callable[..., tuple[Array, ...]]

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FUSE = ("contract",)  # a * b + c may become one instruction; sums keep their order
_builder: ContextVar[Any] = ContextVar("builder")


@dataclass(frozen=True, eq=False, slots=True)
class Lanes:
    """A comparison gives `Lanes` of truth values, which & and | combine."""

    value: Any

    def _with(self, instruction: str, other: Array, *condition: str, **options: Any) -> Array:
        if isinstance(other, np.ndarray):
            return NotImplemented  # the array then asks entry by entry
        write = getattr(_builder.get(), instruction)
        return Lanes(write(*condition, self.value, _vector(other), **options))

    def _call(self, name: str) -> "Lanes":
        builder, kind = _builder.get(), ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return Lanes(builder.call(function, [self.value]))

    def __add__(self, other: Array) -> Array:
        return self if _is(other, 0) else self._with("fadd", other, flags=_FUSE)

    def __sub__(self, other: Array) -> Array:
        return self if _is(other, 0) else self._with("fsub", other, flags=_FUSE)

    def __mul__(self, other: Array) -> Array:
        if _is(other, 0) or _is(other, 1):
            return self if other else 0.0
        return self._with("fmul", other, flags=_FUSE)

    def __truediv__(self, other: Array) -> Array:
        return self * (1.0 / other)  # one division then serves all numbers with this divisor

    def __rtruediv__(self, other: Array) -> Array:
        return Lanes(_vector(1.0))._with("fdiv", self, flags=_FUSE) * other

    def __rsub__(self, other: Array) -> Array:
        return -self + other

    def __neg__(self) -> Array:
        return self * -1.0

    def __gt__(self, other: Array) -> Array:
        return self._with("fcmp_ordered", other, ">")

    def __lt__(self, other: Array) -> Array:
        return self._with("fcmp_ordered", other, "<")

    def __bool__(self) -> bool:
        raise TypeError("lanes have no value while they compile: use `where`")

    __radd__, __rmul__ = __add__, __mul__
    __and__, __or__ = partialmethod(_with, "and_"), partialmethod(_with, "or_")
    __abs__, sqrt = partialmethod(_call, "fabs"), partialmethod(_call, "sqrt")


def where(condition: Lanes, yes: Array, no: Array) -> Array:
    def choose(a: Array, b: Array) -> Lanes:
        return Lanes(_builder.get().select(condition.value, _vector(a), _vector(b)))

    return np.frompyfunc(choose, 2, 1)(yes, no)


def least(a: Array, b: Array) -> Array:
    return where(a < b, a, b)


def repeat(step: Formula, state: tuple[Array, ...], most: int) -> list[Array]:
    """`*state, goes_on = step(*state)`, for as long as it goes on, but at most so often.

    A lane that has stopped is left as it is, so no result depends on the lanes beside it.
    """
    builder = _builder.get()
    slots = [cgutils.alloca_once_value(builder, _vector(each)) for each in _entries(state)]
    running = cgutils.alloca_once_value(builder, ir.VectorType(ir.IntType(1), WIDTH)([1] * WIDTH))

    def loaded() -> list[Array]:
        entries = (Lanes(builder.load(slot)) for slot in slots)
        return [_shaped(entries, np.shape(part)) for part in state]

    with cgutils.for_range(builder, cgutils.intp_t(most)) as loop:
        before, mask = loaded(), builder.load(running)
        *after, goes_on = step(*before)
        for slot, old, new in zip(slots, _entries(before), _entries(after), strict=True):
            builder.store(builder.select(mask, _vector(new), old.value), slot)
        builder.store(mask := builder.and_(mask, goes_on.value), running)
        with builder.if_then(cgutils.is_null(builder, builder.bitcast(mask, ir.IntType(WIDTH)))):
            loop.do_break()
    return loaded()


def lanewise(*shapes: tuple[int, ...]) -> Callable[[Formula], Any]:
    """Compile a formula of arrays with these shapes into `f(count, given, found)`, for kernels.

    `given` has its arguments, and `found` takes its results. For problem k each is row k of an
    array, or row rows[k] of an (array, rows); a given number is the same for all.
    """

    def compiled(formula: Formula) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            _builder.set(builder)
            count, index = values[0], cgutils.intp_t
            given, found = (
                zip(signature.args[k], cgutils.unpack_tuple(builder, values[k]), strict=True)
                for k in (1, 2)
            )
            with cgutils.for_range_slice(builder, index(0), count, index(WIDTH)) as (first, _):
                # Spare lanes repeat the first.
                rows = [builder.add(first, index(lane)) for lane in range(WIDTH)]
                rows = [builder.select(builder.icmp_signed("<", r, count), r, first) for r in rows]
                arguments = [
                    _read(context, *each, rows, shape)
                    for each, shape in zip(given, shapes, strict=True)
                ]
                for each, result in zip(found, formula(*arguments), strict=True):
                    _write(context, *each, rows, _entries([result]))
            return context.get_dummy_value()

        return intrinsic(
            lambda _, count, given, found: (types.none(types.intp, given, found), generate)
        )

    return compiled


def _read(context: Any, kind: Any, value: Any, rows: list[Any], shape: tuple[int, ...]) -> Array:
    builder = _builder.get()

    def joined(numbers: Iterable[Any]) -> Lanes:
        vector = _vector(0.0)
        for lane, number in enumerate(numbers):
            vector = builder.insert_element(vector, number, cgutils.int32_t(lane))
        return Lanes(vector)

    if kind == types.float64:
        return joined([value] * WIDTH)
    entries = _addresses(context, kind, value, rows, math.prod(shape))
    return _shaped((joined(map(builder.load, addresses)) for addresses in entries), shape)


def _write(context: Any, kind: Any, value: Any, rows: list[Any], entries: list[Array]) -> None:
    builder, places = _builder.get(), _addresses(context, kind, value, rows, len(entries))
    for entry, addresses in zip(entries, places, strict=True):
        for lane, address in enumerate(addresses):
            builder.store(builder.extract_element(_vector(entry), cgutils.int32_t(lane)), address)


def _addresses(context: Any, kind: Any, value: Any, rows: list[Any], size: int) -> Iterator[Any]:
    """For each entry of a row, where it is in each lane."""
    builder = _builder.get()
    if isinstance(kind, types.BaseTuple):
        (kind, index_kind), (value, index) = kind, cgutils.unpack_tuple(builder, value)
        rows = list(map(builder.load, next(_addresses(context, index_kind, index, rows, 1))))
    if kind.layout != "C":
        raise TypeError("lanes need contiguous arrays")
    data = context.make_array(kind)(context, builder, value).data
    starts = [builder.gep(data, [builder.mul(row, row.type(size))]) for row in rows]
    return ([builder.gep(start, [cgutils.intp_t(k)]) for start in starts] for k in range(size))


def _is(number: Array, value: float) -> bool:
    return isinstance(number, int | float) and number == value


def _vector(number: Array) -> Any:
    return number.value if isinstance(number, Lanes) else _VECTOR([float(number)] * WIDTH)


def _entries(arrays: Iterable[Array]) -> list[Array]:
    return [entry for array in arrays for entry in np.ravel(array)]


def _shaped(entries: Iterator[Lanes], shape: tuple[int, ...]) -> Array:
    return np.fromiter(entries, object, math.prod(shape)).reshape(shape)[()]
