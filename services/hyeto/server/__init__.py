"""The services: what takes readings in, stores them and answers queries."""
