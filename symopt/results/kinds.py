"""The kinds of critical point."""

from enum import StrEnum


class Kind(StrEnum):
    """What was decided, in exact or ball arithmetic. A saddle has lower and higher points near."""

    LOCAL_MIN = "local_min"
    LOCAL_MAX = "local_max"
    SADDLE = "saddle"
    NOT_CRITICAL = "not_critical"
    UNDECIDED = "undecided"
