"""The files that hyeto writes: rain for a model (`rain.py`), and rows for a spreadsheet (`rows.py`)."""
