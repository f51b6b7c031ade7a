"""A batch whose roofs come from height data.

The tiles are read once, here. Each building then travels to its worker with the points round it, so that workers need
neither the tiles nor the `survey` extra.
"""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from roofplan.readers.buildings import Building, Buildings
from roofplan.readers.outlines.library import SOURCE_KEYS
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.points.footprints import check_covered, crs_hint, footprint_on, in_a_gap
from roofplan.readers.points.heights import HeightData
from roofplan.readers.portfolio import BuildingSettings, Entry, Portfolio
from roofplan.readers.roofs import resolve_roofs
from roofplan.readers.weather.resolve import with_climate
from roofplan.site.errors import InputError
from roofplan.site.findings import Progress
from roofplan.site.frame import GeoFrame
from roofplan.site.model import Location, Site
from roofplan.site.tables.roofs.roof import Neighbour, Roof
from roofplan.steps.neighbourhoods import Neighbourhoods
from roofplan.steps.survey import HeightSource, named_parts
from roofplan.survey.cloud import Cloud
from roofplan.survey.site import survey_site
from roofplan.writers.survey.tables import building_tables, location_table, neighbour_tables

# A template's roof lends every other key to each plane.
_MEASURED = {
    "name", "outline", "holes", "shape", "ridge_azimuth", "slope", "facing", "teeth", "back_slope", "wall_height",
    "height", "parapet", "survey", "obstacle", "dormer", "walkway", "keep_out", "remove", "pin_rows", *SOURCE_KEYS,
}  # fmt: skip


@dataclass(frozen=True)
class MeasuredBuilding(Building):
    """Its pieces, each with its points and with the tops round it, are in `frame`."""

    frame: GeoFrame | None = None
    footprints: Mapping[str, Polygon] = field(default_factory=dict)
    points: Mapping[str, Cloud] = field(default_factory=dict)
    tops: Mapping[str, Cloud] = field(default_factory=dict)
    horizon: tuple[float, ...] | None = None
    fault: InputError | None = None


@dataclass(frozen=True)
class SurveySettings(BuildingSettings):
    """Turns a `MeasuredBuilding` into the site that `roofplan survey --feature ID` writes, with the template's keys."""

    def site(self, entry: Entry) -> Site:
        assert isinstance(entry, MeasuredBuilding)
        if entry.fault:
            raise entry.fault
        assert entry.frame
        survey = survey_site(
            entry.frame, entry.footprints, points_at=entry.points.__getitem__, tops_round=entry.tops.__getitem__
        )
        template, shared = self.template, self.template.roof[0]
        lent = {key: getattr(shared, key) for key in shared.model_fields_set - _MEASURED}
        roofs = [
            Roof.model_validate(lent | roof | _with_mapped_shapes(roof, shared))
            for tables in building_tables(survey).values()
            for roof in tables.roofs
        ]
        update: dict[str, Any] = {
            "name": entry.id,
            "location": Location.model_validate(location_table(survey)),
            "roof": tuple(roofs),
            "neighbour": (*map(Neighbour.model_validate, neighbour_tables(survey)), *template.neighbour),
        }
        if template.weather and entry.horizon:
            update["weather"] = template.weather.model_copy(update={"horizon": entry.horizon})
        origin = replace(template.origin, findings=(*template.origin.findings, *survey.findings))
        return with_climate(resolve_roofs(template.model_copy(update=update).with_origin(origin)))


def _with_mapped_shapes(roof: dict[str, Any], shared: Roof) -> dict[str, Any]:
    """The obstacles and keep-outs that were measured, and those in files that the settings name."""
    return {
        key: [*roof[key], *(shape for shape in getattr(shared, key) if shape.file)] for key in ("obstacle", "keep_out")
    }


class MeasuredBuildings(Buildings):
    """The buildings of a file, each with its points."""

    def __init__(
        self, buildings: Buildings, template: Site, data: HeightData, horizon_m: float, progress: Progress
    ) -> None:
        self._buildings = buildings
        self._entry = template.roof[0]
        self._data = data
        self._horizon_m = horizon_m if template.weather and template.weather.horizon is None else 0
        self._progress = progress
        notes = ReadingNotes()
        found = [self._footprint(building, notes) for building in buildings if not building.skipped]
        self._areas = [shape.envelope for shape in found if not isinstance(shape, InputError)]
        if not self._areas:
            raise next((fault for fault in found if isinstance(fault, InputError)), _no_areas(template))
        self.findings = notes.findings()

    def __len__(self) -> int:
        return len(self._buildings)

    def __iter__(self) -> Iterator[Building]:
        with closing(Neighbourhoods(self._data, self._areas, self._horizon_m, self._progress)) as near:
            for building in self._buildings:
                yield building if building.skipped else self._measured(building, near)

    def _footprint(self, building: Building, notes: ReadingNotes) -> BaseGeometry | InputError:
        try:
            shape = footprint_on(self._data.grid, building.header, self._entry, building.features, notes)
            check_covered(self._data, shape, _place(building))
        except InputError as error:
            return error
        return shape

    def _measured(self, building: Building, near: Neighbourhoods) -> MeasuredBuilding:
        plain = MeasuredBuilding(**vars(building))
        shape = self._footprint(building, ReadingNotes())
        if isinstance(shape, InputError):
            return replace(plain, fault=shape)
        if not near.has_points_on(shape):
            return replace(plain, fault=in_a_gap(_place(building)))
        parts = named_parts({building.id: shape})
        frame = near.frame_for(list(parts.values()))
        return replace(
            plain,
            frame=frame,
            footprints={name: near.in_frame(part, frame) for name, part in parts.items()},
            points={name: near.points_at(part, frame) for name, part in parts.items()},
            tops={name: near.tops_round(part, frame) for name, part in parts.items()},
            horizon=near.horizon([shape], frame),
        )


def with_heights(portfolio: Portfolio, heights: HeightSource, progress: Progress) -> Portfolio:
    if not isinstance(portfolio.entries, Buildings) or not isinstance(portfolio.settings, BuildingSettings):
        cause = "height data goes with a file of footprints, and this batch is a folder of site files."
        raise InputError("--heights", cause, "Leave it out, or give the footprints.")
    template = portfolio.settings.template
    first = next(iter(portfolio.entries))
    data = heights.open(crs_hint(first.header, first.features))
    buildings = MeasuredBuildings(portfolio.entries, template, data, heights.horizon_m, progress)
    return replace(
        portfolio,
        entries=buildings,
        settings=SurveySettings(template),
        inputs=(*portfolio.inputs, *data.paths),
        findings=(*portfolio.findings, *data.findings, *buildings.findings),
    )


def _place(building: Building) -> str:
    return f"{building.header.path.name}, outline {building.id}"


def _no_areas(template: Site) -> InputError:
    return InputError(template.roof[0].file, "none of its outlines is a building.", "Give a file of footprints.")
