"""Reading over HTTP: each query as JSON and CSV, the stations for maps, and the description of it all."""
