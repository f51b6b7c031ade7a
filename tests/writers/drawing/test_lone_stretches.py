from types import SimpleNamespace

import numpy as np

from roofplan.writers.drawing.annotation.lone_stretches import LoneStretches


def cable(name, *points):
    return SimpleNamespace(id=name, route=np.array([(x, y, 3.0) for x, y in points]))


def test_only_a_stretch_that_is_one_cables_alone_is_kept():
    cables = [
        cable("a", (0, 0), (0, 5), (9, 5)),  # the last stretch is shared with b
        cable("b", (-4, 5), (0, 5), (9, 5)),
        cable("c", (20, 0), (20, 0.4), (30, 0.4)),  # too short, and then beside a string
        cable("d", (40, 0), (44, 0)),  # through a string of one module
    ]
    strings = [np.array([(21, 0.5), (29, 0.5)]), np.array([(42.0, 0.1)]), np.array([(50.0, 0), (59, 0)])]
    lone = LoneStretches.of(cables, strings)
    assert [each.id for each in lone.cables] == ["a", "b"]
    assert lone.ends.tolist() == [[[0, 0], [0, 5]], [[-4, 5], [0, 5]]]
