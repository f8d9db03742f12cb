"""Times design rain by hyeto in memory: `FILE REPEATS [intervals]`. A last line gives the peaks.

Each run makes a new record of the events, so none finds another's hyetograph or peaks.
"""

import json
import sys
from pathlib import Path

from stopwatch import print_timed
from task import RETURN_PERIODS_YEARS, THRESHOLDS_UM_S

from hyeto.formats.read import read_file
from hyeto.queries.station.design import DesignQuery
from hyeto.rain.policy import Policy
from hyeto.rain.record import MemoryRecord
from hyeto.rain.variables import intensity

if __name__ == "__main__":
    [data] = read_file(Path(sys.argv[1]))
    names = tuple(intensity(duration).name for duration in THRESHOLDS_UM_S)
    query = DesignQuery(names, RETURN_PERIODS_YEARS, policy=Policy.ALL, intervals=bool(sys.argv[3:]))
    print_timed(lambda: len(query.run(MemoryRecord(data.facts())).rows), int(sys.argv[2]))
    record = MemoryRecord(data.facts())
    peaks = [record.peaks(intensity(d), threshold, Policy.ALL) for d, threshold in THRESHOLDS_UM_S.items()]
    print(json.dumps([each.value.tolist() for each in peaks]))
