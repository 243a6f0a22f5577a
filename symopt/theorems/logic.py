"""Truth values, of which None is undecided."""


def both(*answers: bool | None) -> bool | None:
    return False if False in answers else None if None in answers else True


def same(first: bool | None, second: bool | None) -> bool | None:
    return None if first is None or second is None else first == second
