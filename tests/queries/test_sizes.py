import pytest

from hyeto.errors import LimitError
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.selection import named_variables
from hyeto.queries.storms.area import FixedAreaQuery, check_gauges
from hyeto.queries.storms.catchment import Catchment


@pytest.mark.parametrize(
    "ask",
    [
        lambda: DesignQuery(return_periods_years=(10,) * 101),
        lambda: named_variables(["i10m"] * 101),
        lambda: FixedAreaQuery(hours=(1,) * 51),
        lambda: check_gauges([str(number) for number in range(201)]),
        lambda: Catchment(day_maxima_mm=(40,) * 1001),
    ],
)
def test_too_long_a_list_is_past_a_limit(ask):
    with pytest.raises(LimitError):
        ask()
