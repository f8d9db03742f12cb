"""The gRPC service for stations, events, series and design rain."""
