"""Time units."""

from .checks import one_of

DAYS = {"day": 1.0, "week": 7.0, "month": 365 / 12, "quarter": 365 / 4, "year": 365.0}


def unit_name(field: str, unit: object) -> str:
    """The singular name of a time unit given in the singular or the plural."""
    return one_of(field, unit.lower().removesuffix("s") if isinstance(unit, str) else unit, DAYS)
