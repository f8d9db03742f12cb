"""Times design rain by idf-analysis in memory: `FILE REPEATS`. It chooses its own thresholds."""

import sys

import numpy as np
import pandas as pd
from idf_analysis import IntensityDurationFrequencyAnalyse
from idf_analysis.definitions import METHOD, SERIES
from stopwatch import print_timed
from task import RETURN_PERIODS_YEARS, THRESHOLDS_UM_S
from wet_minutes import wet_minutes

MM_PER_MIN = 0.06  # of 1 µm/s


def design(depths_mm: pd.Series) -> list[list[float]]:
    """Works out the T-year values, and returns each duration's peaks in µm/s."""
    durations = np.array(list(THRESHOLDS_UM_S))
    analysis = IntensityDurationFrequencyAnalyse(SERIES.PARTIAL, METHOD.KOSTRA)
    # Before the series, or the public setter would first work out all of the default durations.
    analysis.duration_steps = durations
    analysis.set_series(depths_mm)
    analysis.result_table(durations, RETURN_PERIODS_YEARS)
    series = analysis.parameters._extrem_value_series.data
    return [(series[duration]["y"] / (duration * MM_PER_MIN)).tolist() for duration in durations]


if __name__ == "__main__":
    depths_mm = wet_minutes(sys.argv[1]) * MM_PER_MIN
    print_timed(lambda: design(depths_mm), int(sys.argv[2]))
