"""Health checks: a check returns if all is well, and raises a HyetoError if not."""

import asyncio
from collections.abc import Awaitable, Callable

from hyeto.errors import HyetoError

Check = Callable[[], Awaitable[None]]
CHECK_TIMEOUT_S = 3.0


async def fault_of(check: Check) -> str | None:
    """What the check finds wrong, if anything. One that hangs has failed."""
    try:
        async with asyncio.timeout(CHECK_TIMEOUT_S):
            await check()
    except HyetoError as error:
        return str(error)
    except TimeoutError:
        return f"the check had no answer within {CHECK_TIMEOUT_S:g} s"
    return None
