"""Lists, arrays and columns in the forms that the extension takes. Only this module needs numpy."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any

from grax._errors import WrongTypeError

try:
    import numpy as np
except ModuleNotFoundError as _error:
    raise ModuleNotFoundError("this call needs numpy: pip install numpy", name="numpy") from _error

if TYPE_CHECKING:
    from numpy.typing import NDArray


def empty(shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """Room for an answer. Made here, a lack of memory is an exception."""
    return np.empty(shape, np.uint8)


def integers(what: str, values: Any) -> NDArray[np.int64]:
    """`values` as a contiguous and aligned array, with no number changed on the way."""
    if hasattr(values, "filled") and np.ma.is_masked(values):
        raise ValueError(f"{what} has masked values")
    array = np.asarray(values)
    # numpy makes floats or objects of a list with integers of several kinds, or with huge ones.
    if array.dtype.kind == "O" or (array.dtype.kind == "f" and not hasattr(values, "dtype")):
        try:
            numbers = [operator.index(value) for value in np.asarray(values, object).flat]
        except TypeError as error:
            raise WrongTypeError(f"{what} must be integers: {error}") from None
        array = np.array(numbers, object).reshape(array.shape)
    elif array.size and array.dtype.kind not in "iu":
        raise WrongTypeError(f"{what} must be integers, not {array.dtype}")
    if array.size and not np.can_cast(array.dtype, np.int64):
        for extreme in int(array.min()), int(array.max()):
            if not -(2**63) <= extreme < 2**63:
                raise IndexError(f"position {extreme} is out of range")
    array = np.asarray(array, np.int64, order="C")
    return array if array.flags.aligned else array.copy()


def starts(values: object) -> NDArray[np.int64]:
    """The starts of `fetch_many`."""
    array = integers("starts", values)
    if array.ndim != 1:
        raise ValueError(f"starts must have one dimension, not {array.ndim}")
    return array


def column(what: str, values: object, count: int) -> list[object]:
    """The names or the strands for `count` starts."""
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, (str, bytes, int)):
        return [values] * count
    if not isinstance(values, Iterable) or isinstance(values, (Set, Mapping)):
        raise WrongTypeError(f"{what} must be a list, array or column, not {type(values).__name__}")
    items = values if isinstance(values, list) else list(values)
    if len(items) != count:
        raise ValueError(f"there are {len(items)} {what} for {count} starts")
    return items
