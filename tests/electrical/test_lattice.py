import numpy as np
import shapely

from roofplan.electrical.routing.lattice import clear_steps, metres_within, within_boxes

XS, YS = np.array([0.0, 1, 2, 3]), np.array([0.0, 1, 2])


def test_the_crossings_that_lie_in_boxes_that_overlap():
    low, high = np.array([[-0.5, -0.5], [0.5, 0.5]]), np.array([[1.5, 1.5], [2.5, 1.5]])
    assert within_boxes(low, high, XS, YS).astype(int).tolist() == [[1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 0, 0]]


def test_each_line_is_cut_by_the_holes_that_it_meets():
    roof = shapely.box(-1, -0.5, 4, 1.5) - shapely.box(1.25, 0.5, 1.75, 1.2)
    assert metres_within(roof, XS, YS).tolist() == [[1, 1, 1], [1, 0.5, 1], [0, 0, 0]]
    assert clear_steps(roof, XS, YS).astype(int).tolist() == [[1, 1, 1], [1, 0, 1], [0, 0, 0]]
    assert not metres_within(shapely.Polygon(), XS, YS).any()
