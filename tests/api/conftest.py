from tests.cli.conftest import hyeto, tips_file  # noqa: F401
