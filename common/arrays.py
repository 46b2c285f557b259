"""Names for array types. Shapes are given where an array is declared."""

import struct
from collections.abc import Callable
from typing import Annotated, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Records = NDArray[np.void]

# The kernel is compiled for these: contiguous arrays, with so many dimensions.
Floats1 = Annotated[Floats, 1, np.float64]
Floats2 = Annotated[Floats, 2, np.float64]
Floats3 = Annotated[Floats, 3, np.float64]
Floats4 = Annotated[Floats, 4, np.float64]
Singles2 = Annotated[NDArray[np.float32], 2, np.float32]
Ints1 = Annotated[Ints, 1, np.intp]
Ints2 = Annotated[Ints, 2, np.intp]
Words = Annotated[NDArray[np.uint32], 1, np.uint32]
Bools1 = Annotated[Bools, 1, np.bool_]
Bools2 = Annotated[Bools, 2, np.bool_]


def record(fields: type) -> np.dtype[np.void]:
    """The dtype whose rows have the fields of a class. Annotate a row with that class, and mypy
    checks its use. A field that is an array has its shape: `Annotated[Floats, (4, 4)]`."""
    hints = get_type_hints(fields, include_extras=True).items()
    columns = [(name, float, get_args(h)[1]) if get_args(h) else (name, h) for name, h in hints]
    return np.dtype((np.record, columns))


def packer(dtype: np.dtype[np.void]) -> Callable[..., bytes]:
    """Makes one record's bytes from its fields: several times quicker than NumPy for a few."""
    return struct.Struct("".join(dtype[name].char for name in dtype.names or ())).pack
