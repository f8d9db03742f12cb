"""Ends the transaction of a frozen worker, whose locks would hold up the others.

PostgreSQL's own timeouts do not end a session that waits for its client in the middle of a COPY.
"""

from sqlalchemy import text

from hyeto.store.database import Database

# The name under which workers connect. Others, such as a restore, may rightly spend long on one statement.
WORKER = "hyeto-worker"
# This project's choice: far more than a worker spends on a statement, or between two.
FROZEN_AFTER_S = 30.0

# CASE keeps the planner from ending a session before it has checked the other conditions.
_END = text(
    "SELECT pid FROM pg_stat_activity WHERE CASE WHEN datname = current_database() AND usename = current_user"
    " AND split_part(application_name, ' ', 1) = :worker AND wait_event_type = 'Client'"
    " AND state_change < clock_timestamp() - make_interval(secs => :after_s)"
    " AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock')"
    " THEN pg_terminate_backend(pid) END"
)


def end_frozen_writes(database: Database, after_s: float = FROZEN_AFTER_S) -> list[int]:
    """Ends the workers' sessions that block another and have long been silent. Returns their process ids.

    Such a write rolls back, and its offsets were not committed. Its worker writes it again if it wakes.
    """
    if database.is_sqlite:
        return []
    with database.reading() as connection:
        return list(connection.scalars(_END, {"worker": WORKER, "after_s": after_s}))
