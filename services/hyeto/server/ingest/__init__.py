"""The checks on arriving readings, which the gateway, the worker and a replay share."""
