"""Names for array types. Shapes are given where an array is declared."""

from typing import Annotated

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
Ints1 = Annotated[Ints, 1, np.intp]
Ints2 = Annotated[Ints, 2, np.intp]
Bools1 = Annotated[Bools, 1, np.bool_]
Bools2 = Annotated[Bools, 2, np.bool_]
