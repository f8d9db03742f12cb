"""The columns that commands and Python functions both give, with the format of their numbers in a table."""

EVENTS = {
    "station": "",
    "start_time": "",
    "end_time": "",
    "duration_min": "d",
    "depth_mm": ".1f",
    "status": "d",
    "flags": "",
}
OUTAGES = {"start_time": "", "end_time": "", "cause": ""}
PEAKS = {"variable": "", "time": "", "value": ".3f", "unit": ""}
DESIGN = {
    "variable": "",
    "return_period_years": "g",
    "estimate": ".3f",
    "std": ".3f",
    "design_value": ".3f",
    "unit": "",
}
LOCAL_FIT = {"count": "d", "observed_years": ".2f"}
LIMITS = {"upper_84": ".3f", "upper_97_5": ".3f"}
