"""Settings that differ from others in a few fields."""

from hyeto.server.runtime.settings import Settings


def changed(settings: Settings, **changes: object) -> Settings:
    return Settings(**dict(settings) | changes)
