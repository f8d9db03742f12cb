"""The functions that `hyeto` offers to Python: the file commands, with rows for results."""
