"""Queries about a regional model."""
