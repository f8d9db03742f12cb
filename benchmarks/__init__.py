"""Measures hyeto against its targets: python -m benchmarks"""
