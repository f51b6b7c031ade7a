"""A count that no packing can beat."""

import shapely
from shapely.geometry.base import BaseGeometry

from roofplan.layout.packer.bands import back_edges_swept
from roofplan.layout.packer.slots import SLACK, Slot
from roofplan.layout.shapes import edges_of, polygons


def most_slots(region: BaseGeometry, slot: Slot) -> int:
    """Each slot owns a cell one step by one pitch. Cells cannot overlap, and lie in the region grown to match."""
    region = shapely.MultiPolygon([part for part in polygons(region) if part.area > slot.width * slot.depth - 1e-4])
    if region.is_empty:
        return 0
    if slot.pitch > slot.depth + SLACK:
        region = region.union(back_edges_swept(region, slot.pitch - slot.depth))
    edges = edges_of(region)
    sideways = slot.gap * abs(edges[:, 1, 1] - edges[:, 0, 1]).sum() / 2
    return int((region.area + sideways) / (slot.step * slot.pitch) + 1e-3)
