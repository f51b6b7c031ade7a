"""A site's background, placed. Whatever is wrong with it is a warning, since no result depends on it."""

from dataclasses import replace

import shapely

from roofplan.readers.pictures.placing import place_picture
from roofplan.readers.pictures.sidecars import find_sidecars
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding
from roofplan.site.model import Site
from roofplan.site.picture import PlacedPicture, left_out
from roofplan.site.tables.roofs.background import Background


def resolve_background(site: Site, background: Background) -> Site:
    picture = None
    try:
        picture = place_picture(background, site.sketch, site.origin.geo)
        findings = _beside_the_roofs(picture, site, background)
    except InputError as error:
        findings = [left_out(error)]
    inputs = (*site.origin.inputs, *find_sidecars(background.file).paths)
    origin = replace(site.origin, picture=picture, inputs=inputs, findings=(*site.origin.findings, *findings))
    return site.with_origin(origin)


def _beside_the_roofs(picture: PlacedPicture, site: Site, background: Background) -> list[Finding]:
    roofs = [shapely.Polygon(roof.outline) for roof in site.roof if roof.outline]
    area = shapely.Polygon(picture.corners)
    if not roofs or (area.intersects(roofs) & ~area.touches(roofs)).any():
        return []
    message = (
        f"{picture.path.name} lies under none of the roofs; the nearest is {min(area.distance(roofs)):,.0f} m off."
    )
    if background.pixel_size is None:
        remedy = "Check the site's location, and the picture's coordinate system."
    else:
        remedy = "Check top_left and pixel_size under [background]. The picture runs right and down from top_left."
    return [Finding("background-elsewhere", "warning", message, remedy)]
