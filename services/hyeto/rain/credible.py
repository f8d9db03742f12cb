"""How much rain can fall in a time."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hyeto.rain.arrays import Floats

# The limits of GSDR-QC (Lewis et al. 2021). The power law through them is this project's choice.
_HOUR_MM, _DAY_MM = 401, 1825
_EXPONENT = math.log(_DAY_MM / _HOUR_MM) / math.log(24)


def credible_mm(minutes: ArrayLike) -> Floats:
    """The most that is physically credible: 57 mm in a minute, 401 in an hour and 1,825 in a day."""
    most: Floats = _HOUR_MM * (np.maximum(minutes, 1) / 60) ** _EXPONENT
    return most
