"""What every side is asked for."""

# The 8 durations of SVK Skrift 26 in minutes, with their thresholds in µm/s.
THRESHOLDS_UM_S = {10: 6.0, 30: 3.2, 60: 2.1, 180: 1.1, 360: 0.73, 720: 0.45, 1440: 0.26, 2880: 0.15}
RETURN_PERIODS_YEARS = (1, 2, 5, 10, 20, 50, 100)
