"""What the arguments mean that several public functions share. Each function's docstring gets its own."""

ARGUMENTS = {
    "source": "A path or several, a Series, a DataFrame, a DataArray, tip times, a pair of times and values, "
    "or a `Gauge` from `hyeto.read`.",
    "network": "Several gauges: a list of sources, a dictionary from station id to source, a DataFrame with "
    "a station column or a column for each gauge, or a DataArray over time and station.",
    "reading": "How to read the source, such as `tip_mm=0.1`. `ReadingOptions` lists the keywords.",
    "options": "The keywords of `ReadingOptions`, and those of `SiteOptions` for the regional model.",
    "unit": 'The unit of intensities: "um/s", "mm/h", "l/s/ha" or "inches", which gives depths in inches '
    'too. For variables, "mm" and "in" give the depth over the duration.',
    "start": "Only the rain after this time, which is UTC unless it has a zone.",
    "end": "Only the rain up to this time.",
    "variables": 'Names such as "i10m", "dph" or "bv@0.5". A duration, such as 10 minutes or "2h", stands '
    "for its intensity. The default is the 14 standard variables.",
    "durations": 'Whole minutes, or such as "2h" and "5d". The default is 5 minutes (10 at a site) '
    "to 48 hours.",
    "return_periods": "The return periods in years.",
    "return_period": "The return period in years.",
    "safety_factor": "The design value is the estimate plus this many standard deviations.",
    "policy": 'Which events count. "default" leaves out rejected events and rain that is shown false, '
    '"reviewed" also the extremes that nobody has approved, and "all" nothing.',
    "thresholds": 'The thresholds of some variables, such as `{"i10m": 5}`. They are in µm/s or mm, whatever '
    "`unit` is.",
    "rate": "Choose the thresholds so that each series has this many peaks a year.",
    "season": "Only these months, such as `(5, 9)` for May to September.",
    "down": 'Times when the gauge was down, such as `[("2003-01-10", "2003-04-24")]`.',
    "intervals": "Add the calibrated upper limits at 84 and 97.5 %.",
    "consistent": "Even out curves that cross.",
    "site": 'A place in the regional model, such as `hyeto.Site(650, "denmark")`.',
    "area_km2": "Reduce the rain to a catchment of this area.",
    "hours": "The durations in hours.",
    "catchment": "Where M5 comes from, and what else is known of the catchment. `CatchmentOptions` lists the "
    "keywords, and those of `ReadingOptions` work too.",
    "ax": "The matplotlib axes to draw on. By default a new figure is made with pyplot.",
}
