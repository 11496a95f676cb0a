"""Logarithms and exponentials for kernels, in double precision and roughly in single precision.

A loop that calls the C library's functions handles one number at a time. These have no branches and
no tables, so a loop over them becomes vector instructions. They use only the four basic operations,
and so give the same bits on every processor.
"""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from relcore.numerics.compiled import helper

Single = np.float32
Number = TypeVar("Number", float, np.float32)

# The Taylor series of 2 artanh(s) / s in s², and that of exp(r), with the highest power first.
_LOG_SERIES = np.array([2 / (2 * k + 1) for k in range(9, -1, -1)])
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])
_ROUGH_LOG_SERIES = _LOG_SERIES[-4:].astype(Single)
_ROUGH_EXP2_SERIES = (_EXP_SERIES[-6:] * math.log(2) ** np.arange(5, -1, -1)).astype(Single)
# ln 2 in two pieces, the first of which is short enough to be multiplied exactly.
_LN_2, _LN_2_HEAD, _LN_2_TAIL = math.log(2), 0.6931471803691238, 1.9082149292705877e-10
# The bits of √½ and of 1.
_ROOT_HALF, _ONE, _ROUGH_ROOT_HALF = 0x3FE6A09E667F3BCD, 0x3FF0000000000000, 0x3F3504F3
# Adding one of these rounds a number to an integer, which is then in the low bits of the sum.
_ROUNDER, _ROUNDER_BITS, _ROUGH_ROUNDER = 1.5 * 2**52, 0x4338000000000000, 1.5 * 2**23
ROUGH_RANGE = 120
"""`rough_exp2` keeps its argument within plus and minus this."""


@helper
def log(x: float) -> float:
    """ln x for a positive, finite x that is not subnormal, to within 5e-16 of its value."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits + (_ONE - _ROOT_HALF) >> 52 & 0x7FF) - 1023
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    octaves = np.int64(_ROUNDER_BITS + exponent).view(np.float64) - _ROUNDER
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return octaves * _LN_2 + s * _polynomial(_LOG_SERIES, s * s)


@helper
def exp(x: float) -> float:
    """e to the power x, to within 5e-16 of its value. It underflows to 0 and overflows to inf."""
    x = smaller(larger(x, -750.0), 750.0)
    # The power of two is applied in two halves, each of which is within the range of a float.
    half = x * (0.5 / _LN_2) + _ROUNDER
    whole = x * (1 / _LN_2) + _ROUNDER
    octaves = whole - _ROUNDER
    value = _polynomial(_EXP_SERIES, x - octaves * _LN_2_HEAD - octaves * _LN_2_TAIL)
    first = np.float64(half).view(np.int64) << 52
    second = (np.float64(whole).view(np.int64) << 52) - first
    value *= np.int64(_ONE + first).view(np.float64)
    return value * np.int64(_ONE + second).view(np.float64)


@helper
def rough_log(x: Single, x_less_one: Single) -> Single:
    """ln x to within 1e-6 of its value. Near 1, its digits come from `x_less_one`."""
    bits = Single(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _ROUGH_ROOT_HALF) >> 23)
    excess = np.int32(bits - (exponent << 23)).view(np.float32) - Single(1)
    excess = excess if exponent else x_less_one
    s = excess / (excess + Single(2))
    return Single(Single(exponent) * Single(_LN_2) + s * _polynomial(_ROUGH_LOG_SERIES, s * s))


@helper
def rough_exp2(x: Single) -> Single:
    """2 to the power x, to within 4e-6 of its value."""
    x = smaller(larger(x, Single(-ROUGH_RANGE)), Single(ROUGH_RANGE))
    whole = x + Single(_ROUGH_ROUNDER)
    value = _polynomial(_ROUGH_EXP2_SERIES, x - (whole - Single(_ROUGH_ROUNDER)))
    bits = Single(value).view(np.int32) + (Single(whole).view(np.int32) << 23)
    return np.int32(bits).view(np.float32)


@helper
def _polynomial(coefficients: NDArray[Any], x: Number) -> Number:
    """The number of coefficients is even. Two sums in x² take half as long as one in x."""
    odd, even, square = coefficients[0], coefficients[1], x * x
    for at in range(2, coefficients.size, 2):
        odd, even = odd * square + coefficients[at], even * square + coefficients[at + 1]
    return odd * x + even


# Unlike min and max, these ignore NaN, and so compile to one vector instruction.
@helper
def smaller(a: Number, b: Number) -> Number:
    return a if a < b else b


@helper
def larger(a: Number, b: Number) -> Number:
    return a if a > b else b
