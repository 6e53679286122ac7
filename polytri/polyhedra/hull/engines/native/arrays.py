"""Names for the kinds of array that the engine uses."""

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Integers = NDArray[np.int64]
Serials = NDArray[np.uint32]
Signs = NDArray[np.int8]
Flags = NDArray[np.bool_]
