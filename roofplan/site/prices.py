"""What a part costs to buy and to keep."""

from roofplan.site.base import Count, NonNegative, Positive, Section


class Priced(Section):
    """The commercial keys that every part has."""

    name: str | None = None
    """The maker's name for the part."""
    count: Count | None = None
    """A given quantity, costed and checked as it stands, in place of the computed one."""
    price: NonNegative | None = None
    """The price of one."""
    life: Positive | None = None
    """Years until it is replaced."""
