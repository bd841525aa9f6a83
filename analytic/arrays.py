"""The array types of the package."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Elementwise = Callable[[Floats], Floats]
