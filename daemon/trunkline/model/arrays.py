"""Array types. Tables with a row per trunk or per LSP are columns, since they reach millions."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
LinkIndices = NDArray[np.int32]
Bools = NDArray[np.bool_]
