"""Design rain by pyextremes. `FILE` prints the table; `FILE REPEATS SAMPLES` times it in memory.

The distribution is named, which spares pyextremes the two fits by which it would choose one.
"""

import sys

import pandas as pd
from pyextremes import EVA
from stopwatch import print_timed
from task import RETURN_PERIODS_YEARS, THRESHOLDS_UM_S
from wet_minutes import wet_minutes

# hyeto's, so that both leave out a peak that passes the threshold only by KM2's rounding.
THRESHOLD_MARGIN = 1.001


def design(rain: pd.Series, duration_min: int, samples: int) -> tuple[pd.DataFrame, list[float]]:
    """The T-year values, with bootstrap intervals if there are samples, and the peaks."""
    model = EVA(rain.rolling(f"{duration_min}min").sum() / duration_min)
    threshold = THRESHOLD_MARGIN * THRESHOLDS_UM_S[duration_min]
    model.get_extremes("POT", threshold=threshold, r=f"{max(duration_min, 60)}min")
    model.fit_model(distribution="genpareto")
    intervals = {"alpha": 0.95, "n_samples": samples} if samples else {}
    return model.get_summary(RETURN_PERIODS_YEARS, **intervals), model.extremes.tolist()


if __name__ == "__main__":
    rain = wet_minutes(sys.argv[1])
    if sys.argv[2:]:
        repeats, samples = map(int, sys.argv[2:])
        print_timed(lambda: [design(rain, duration, samples)[1] for duration in THRESHOLDS_UM_S], repeats)
    else:
        print(pd.DataFrame({d: design(rain, d, 0)[0]["return value"] for d in THRESHOLDS_UM_S}))
