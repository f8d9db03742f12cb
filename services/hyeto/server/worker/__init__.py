"""The worker: takes readings from Kafka into the store, and publishes what follows from them."""
