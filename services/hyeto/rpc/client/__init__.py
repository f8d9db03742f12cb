"""The client's side of each query: its request, and the answer from the response."""
