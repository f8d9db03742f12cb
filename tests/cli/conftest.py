import pytest


@pytest.fixture
def remote(hyeto, address):
    """Runs a command against the server of the module's `address` fixture."""
    return lambda *args, code=0: hyeto(*args, "--server", address, code=code)
