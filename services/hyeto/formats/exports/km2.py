"""Events of any resolution, brought within what KM2's columns can say."""

from dataclasses import replace

import numpy as np

from hyeto.formats.exports.km2_writer import km2_text
from hyeto.formats.exports.steps import Rain, own_step_min, rounded_in_sum
from hyeto.rain.event import ARTIFICIAL, Event

MAX_RESOLUTION_MIN = 60  # the column has two digits, and a day is written as hours


def km2_bytes(rain: Rain) -> bytes:
    return km2_text(rain.station, map(_fitted, rain.events)).encode()


def _fitted(event: Event) -> Event:
    """Imported events and those of tips stay as the network writes them, each value rounded alone.

    Over a long step that rounding adds up: 0.1 mm in a day is 0.00116 µm/s. There it is carried forward.
    """
    if event.imported and event.resolution_min < 100:
        return event
    if event.resolution_min == 1 and event.rain_type != ARTIFICIAL:
        return event
    own = own_step_min(event)
    step = max(n for n in range(1, MAX_RESOLUTION_MIN + 1) if own % n == 0)
    thousandths = rounded_in_sum(event.intensities_um_s[::step] * 1000)
    return replace(event, intensities_um_s=np.repeat(thousandths / 1000, step), resolution_min=step)
