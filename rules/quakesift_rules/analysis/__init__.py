"""This package holds the standards' parameters and procedures for structural analysis."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
