"""Who may make a call, and how much a server takes on."""
