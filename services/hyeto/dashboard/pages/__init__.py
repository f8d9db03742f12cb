"""One module a page: what it asks of stats, and what it hands to its template."""
