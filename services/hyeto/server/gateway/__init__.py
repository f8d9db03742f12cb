"""Takes readings in: checks them and makes them durable."""
