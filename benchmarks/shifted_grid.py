"""The usual way to pack a roof, as a baseline: shift a grid about and test every cell."""

import numpy as np
import shapely


def best_shifted_grid(
    outline: shapely.Polygon, *, setback: float, width: float, depth: float, gap: float, pitch: float, shifts: int = 10
) -> int:
    """The most cells inside the setback over `shifts` × `shifts` grids, with prepared, vectorised shapely."""
    region = outline.buffer(-setback)
    if region.is_empty:
        return 0
    shapely.prepare(region)
    left, front, right, back = region.bounds
    step, best = width + gap, 0
    for shift_x in np.arange(shifts) * step / shifts:
        for shift_y in np.arange(shifts) * pitch / shifts:
            x, y = np.meshgrid(
                np.arange(left + shift_x, right - width + 1e-9, step),
                np.arange(front + shift_y, back - depth + 1e-9, pitch),
            )
            best = max(best, int(shapely.covers(region, shapely.box(x, y, x + width, y + depth)).sum()))
    return best
