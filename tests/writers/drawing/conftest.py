import pytest

from roofplan.plan import design_system
from tests.support import make_site, rectangle
from tests.writers.drawing.cases import AWKWARD, GRID


@pytest.fixture(scope="session")
def wired():
    """A wired flat roof whose every name is awkward."""
    tank = {"name": AWKWARD, "outline": rectangle(2, 2, 17, 9)}
    roofs = [
        {"name": AWKWARD, "outline": rectangle(20, 12), "obstacle": [tank]},
        {"name": "shed", "outline": rectangle(2, 2, 22)},
    ]
    return design_system(
        make_site(name=AWKWARD, note=AWKWARD, roof=roofs, layout=GRID | {"modules": 36}, drawing={"client": "=1+1"})
    )
