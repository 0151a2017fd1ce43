"""Names for the kinds of NumPy array that fas passes around."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.int32]
