"""Queries about one station."""
