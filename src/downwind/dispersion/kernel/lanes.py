"""A value for each of sixteen receptors, winds or hours, which compiled code treats as one number.

The compiler will not reliably turn loops over a few receptors into vector instructions, so this type
asks for them outright. LLVM maps it onto whatever the processor has. Every lane goes through the same
operations, so its result does not depend on the others.

Lanes hold float64 or, from ``single``, float32, which is twice as quick. The two do not mix.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16

Lanes = Any
"""Takes + - * / with lanes or plain numbers. Comparing gives a ``Mask``."""
Mask = Any
"""A truth value per lane. Takes & and |."""

_DOUBLES, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(1), WIDTH)
_WORDS, _INDEX = ir.VectorType(ir.IntType(64), WIDTH), ir.IntType(32)
_FLOATS, _HALF_WORDS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(_INDEX, WIDTH)

# Its type hints do not say that callers leave out the first argument.
intrinsic: Any = extending.intrinsic


class _VectorType(types.Type):
    pass


_LANES, _SINGLES, _MASK = _VectorType("Lanes"), _VectorType("Singles"), _VectorType("Mask")
_STORED_AS = {_LANES: _DOUBLES, _SINGLES: _FLOATS, _MASK: _BITS}


def _kind(*operands: Any) -> Any:
    """Return the lanes that an operation works in. Plain numbers alone give float64."""
    return _SINGLES if _SINGLES in operands else _LANES


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _STORED_AS[numba_type])


def _spread(context: Any, builder: Any, kind: Any, numba_type: Any, value: Any) -> Any:
    """Copy a plain number into every lane."""
    if isinstance(numba_type, _VectorType):
        return value
    number = context.cast(builder, value, numba_type, types.float32 if kind is _SINGLES else types.float64)
    first = builder.insert_element(_STORED_AS[kind](ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _generator(build: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, operands = (
            _kind(signature.return_type, *signature.args),
            zip(signature.args, arguments, strict=True),
        )
        return build(builder, *(_spread(context, builder, kind, *pair) for pair in operands))

    return generate


def _define_operator(symbol: Any, operand: Any, result: Any, build: Callable[..., Any]) -> None:
    @type_callable(symbol)
    def _(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            fits = all(side is operand or isinstance(side, types.Number) for side in (left, right))
            return result if fits and operand in (left, right) else None

        return typer

    for pair in ((operand, operand), (operand, types.Number), (types.Number, operand)):
        lower_builtin(symbol, *pair)(_generator(build))


def _unary(build: Callable[..., Any], result: Any = None) -> Any:
    return intrinsic(lambda context, value: ((result or _kind(value))(value), _generator(build)))


def _binary(build: Callable[..., Any]) -> Any:
    return intrinsic(lambda context, left, right: (_kind(left, right)(left, right), _generator(build)))


def _llvm(name: str) -> Callable[..., Any]:
    def build(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        kind, bits = ir.FunctionType(vector, [vector] * len(values)), 32 if vector == _FLOATS else 64
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f{bits}"), values
        )

    return build


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, instruction)(left, right)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _converted(builder: Any, value: Any, vector: Any) -> Any:
    if value.type == vector:
        return value
    return builder.fptrunc(value, vector) if vector == _FLOATS else builder.fpext(value, vector)


for _type in (_LANES, _SINGLES):
    for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
        for _prefix in ("", "i"):
            _define_operator(getattr(operator, _prefix + _name), _type, _type, _arithmetic(_instruction))
    for _symbol, _sign in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
        _define_operator(_symbol, _type, _MASK, _comparison(_sign))
_define_operator(operator.and_, _MASK, _MASK, _arithmetic("and_"))
_define_operator(operator.or_, _MASK, _MASK, _arithmetic("or_"))

every = _unary(lambda builder, value: _converted(builder, value, _DOUBLES), _LANES)
single = _unary(lambda builder, value: _converted(builder, value, _FLOATS), _SINGLES)
magnitude, floor, sqrt, sin = (_unary(_llvm(name)) for name in ("fabs", "floor", "sqrt", "sin"))
power = _binary(_llvm("pow"))
lesser = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greater = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _across_lanes(sign: str) -> Callable[..., Any]:
    def build(builder: Any, value: Any) -> Any:
        for step in (8, 4, 2, 1):
            partners = ir.VectorType(_INDEX, WIDTH)([lane ^ step for lane in range(WIDTH)])
            other = builder.shuffle_vector(value, value, partners)
            value = builder.select(builder.fcmp_ordered(sign, value, other), value, other)
        return builder.fpext(builder.extract_element(value, _INDEX(0)), ir.DoubleType())

    return build


least, most = _unary(_across_lanes("<"), types.float64), _unary(_across_lanes(">"), types.float64)
anywhere = _unary(
    lambda builder, mask: builder.icmp_unsigned(
        "!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)
    ),
    types.boolean,
)


@intrinsic
def like(context: Any, lanes: Any, value: Any) -> Any:
    """Return a value as lanes of the same precision as others."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _converted(builder, _spread(context, builder, lanes, value, arguments[1]), _STORED_AS[lanes])

    return lanes(lanes, value), generate


is_single = intrinsic(
    lambda context, lanes: (types.boolean(lanes), lambda *_: ir.IntType(1)(int(lanes is _SINGLES)))
)


@intrinsic
def where(context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Choose between two values in each lane."""
    signature = _kind(chosen, otherwise)(mask, chosen, otherwise)
    return signature, _generator(lambda builder, *values: builder.select(*values))


# Adding 2^52 to a small whole number leaves it in the float's last bits, and the reverse.
_UNITS_IN_LAST_BITS, _ITS_BITS = 2.0**52, 0x433 << 52


def _two_to_the(builder: Any, whole: Any) -> Any:
    if whole.type == _FLOATS:
        biased = builder.bitcast(builder.fadd(whole, _FLOATS(2.0**23 + 127)), _HALF_WORDS)
        return builder.bitcast(builder.shl(biased, _HALF_WORDS(23)), _FLOATS)
    biased = builder.bitcast(builder.fadd(whole, _DOUBLES(_UNITS_IN_LAST_BITS + 1023)), _WORDS)
    return builder.bitcast(builder.shl(biased, _WORDS(52)), _DOUBLES)


def _octaves(builder: Any, value: Any) -> Any:
    if value.type == _FLOATS:
        bits = builder.sub(builder.bitcast(value, _HALF_WORDS), _HALF_WORDS(127 << 23))
        return builder.fmul(builder.sitofp(bits, _FLOATS), _FLOATS(2.0**-23))
    bits = builder.or_(builder.lshr(builder.bitcast(value, _WORDS), _WORDS(12)), _WORDS(_ITS_BITS))
    count = builder.fsub(builder.bitcast(bits, _DOUBLES), _DOUBLES(_UNITS_IN_LAST_BITS + 1023 * 2.0**40))
    return builder.fmul(count, _DOUBLES(2.0**-40))


two_to_the = _unary(_two_to_the)
octaves = _unary(_octaves)
"""The base-2 logarithm of a positive value, drawn straight between the powers of two."""


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [offset])


@intrinsic
def load(context: Any, array: Any, offset: Any) -> Any:
    """Read lanes from a contiguous float array, at an offset counted in elements. Nothing is checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(builder.bitcast(address, _STORED_AS[kind].as_pointer()), align=4)

    kind: Any = {types.float64: _LANES, types.float32: _SINGLES}.get(array.dtype)
    return (kind(array, types.intp), generate) if kind and array.layout == "C" else None


@intrinsic
def store(context: Any, array: Any, offset: Any, value: Any) -> Any:
    """Write lanes into a contiguous float array, at an offset counted in elements. Nothing is checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = ir.VectorType(context.get_value_type(array.dtype), WIDTH)
        address = builder.bitcast(_address(context, builder, array, *arguments[:2]), stored.as_pointer())
        builder.store(_converted(builder, arguments[2], stored), address, align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _kind(value)), generate) if array.layout == "C" else None


@intrinsic
def prefetch(context: Any, array: Any, offset: Any) -> Any:
    """Have the processor start fetching the part of a contiguous array that holds an element."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(2), _INDEX(1)])  # Data, into the second cache.
        return context.get_dummy_value()

    return (types.none(array, types.intp), generate) if array.layout == "C" else None


@intrinsic
def gather(context: Any, array: Any, offset: Any, steps: Any) -> Any:
    """Read each lane from a contiguous float array, its own whole number of steps past an offset."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _address(context, builder, array, *arguments[:2])
        indices = builder.fptosi(arguments[2], ir.VectorType(_INDEX, WIDTH))
        values = ir.VectorType(context.get_value_type(array.dtype), WIDTH)(ir.Undefined)
        for lane in map(_INDEX, range(WIDTH)):
            value = builder.load(builder.gep(start, [builder.extract_element(indices, lane)]))
            values = builder.insert_element(values, value, lane)
        return builder.fpext(values, _DOUBLES)

    return (_LANES(array, types.intp, _LANES), generate) if array.layout == "C" else None


@intrinsic
def pick(context: Any, array: Any, offset: Any, steps: Any) -> Any:
    """Like ``gather`` for float32, but far quicker: the steps must be from 0 to 15, and all 16 must exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _address(context, builder, array, *arguments[:2])
        window = builder.load(builder.bitcast(start, _FLOATS.as_pointer()), align=4)
        indices, values = builder.fptosi(arguments[2], _HALF_WORDS), _FLOATS(ir.Undefined)
        for lane in map(_INDEX, range(WIDTH)):
            value = builder.extract_element(window, builder.extract_element(indices, lane))
            values = builder.insert_element(values, value, lane)
        return values

    fits = array.layout == "C" and array.dtype == types.float32
    return (_SINGLES(array, types.intp, _SINGLES), generate) if fits else None
