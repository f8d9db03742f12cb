"""The wiring of each process that a command starts."""
