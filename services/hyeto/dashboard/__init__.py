"""The web pages. They ask the stats service over gRPC, and have no way of their own to the store."""
