"""The standards' figures and procedures that structural analysis uses."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
