"""Breaks the processes of hyeto while they take readings, and then checks that nothing is lost."""
