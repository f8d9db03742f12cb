"""The rain types as protobuf messages, for both ends of a call."""
