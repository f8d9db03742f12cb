"""The state and the uptime of a network."""
