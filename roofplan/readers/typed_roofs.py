"""Where typed shapes and outline files meet: whose units and whose north."""

from roofplan.readers.outlines.feature import OutlineFile
from roofplan.readers.outlines.library import SOURCE_KEYS
from roofplan.readers.outlines.notes import ReadingNotes
from roofplan.readers.outlines.reference import look_like_degrees
from roofplan.readers.sketch import POSITION_KEYS
from roofplan.site.errors import InputError
from roofplan.site.model import Site
from roofplan.site.tables.roofs.roof import Roof, Shape
from roofplan.site.tables.roofs.sketch import Sketch
from roofplan.site.units import unit_in_words, unit_named
from roofplan.site.wording import counted

_SAME_ANGLE_DEG = 0.01


def check_typed(site: Site, notes: ReadingNotes) -> None:
    """Keys that only mean something for a file must not pass unnoticed beside a typed outline."""
    shapes = [shape for roof in site.roof for shape in (*roof.obstacle, *roof.keep_out)]
    typed_shapes = [shape for shape in (*shapes, *site.neighbour) if not (shape.file or shape.layer)]
    entries: list[Roof | Shape] = [*(roof for roof in site.roof if not roof.file), *typed_shapes]
    for entry in entries:
        keys = [key for key in SOURCE_KEYS if key in entry.model_fields_set]
        if not keys:
            continue
        remedy = " ".join(_what_to_do(entry, key) for key in keys)
        if isinstance(entry, Shape) or not any(roof.file for roof in site.roof):
            cause = f"{' and '.join(keys)} cannot go with a typed outline, only with one read from a file."
            raise InputError(site.place("roof" if isinstance(entry, Roof) else entry.name or ""), cause, remedy)
        message = f"{keys[0]} applies only to the roofs read from files, not to typed ones."
        notes.add("key-ignored", "warning", message, remedy if {"units", "north"} & set(keys) else "")
    if surveyed := sum(roof.survey is not None for roof in site.roof):
        message = (
            f"{counted(surveyed, 'roof plane')} came from height data, in which flush skylights and thin pipes do not "
            "show."
        )
        notes.add("roof-surveyed", "info", message, "Check the roof before building, then delete its `survey` key.")
    for number, roof in enumerate(site.roof, 1):
        if roof.file and roof.holes:
            cause = "holes go with a typed outline, but this roof is read from a file."
            raise InputError(site.place(f"roof[{number}].holes"), cause, "Draw them in the file, or use keep_out.")
        for obstacle in roof.obstacle:
            if "dormer" in (obstacle.name or "").casefold() and not (obstacle.height or obstacle.file):
                message = f"Obstacle '{obstacle.name}' has no height, so it casts no shade."
                notes.add("dormer-as-obstacle", "warning", message, "State it as a [[roof.dormer]].")


def _what_to_do(entry: Roof | Shape, key: str) -> str:
    if key == "units" and isinstance(entry, Shape):
        return f'Take units out, and write the unit after each of its lengths, as in "3 {entry.units}".'
    if key == "units":
        return f'Move units = "{entry.units}" to a [sketch] table, which is the unit of every bare length in a roof.'
    if key == "north":
        return f"In place of north, put bearing = {-(entry.north or 0) % 360:g} in a [sketch] table."
    flag = f" or the flag --{key}" if key in ("layer", "feature") else ""
    return f"Leave out the key {key}{flag}."


def in_sketch_frame(entry: Roof, file: OutlineFile, sketch: Sketch) -> Roof:
    """A drawing or a table of corners is on the sketch's page too, but for what it or its entry states."""
    if sketch == Sketch.left_out() or entry.crs or (file.crs and file.crs_is_stated):
        return entry
    if not (entry.units or file.units) and (file.crs or look_like_degrees(list(file.features))):
        return entry
    if any(feature.crs for feature in file.features):
        return entry
    update: dict[str, object] = {}
    if entry.north is None and sketch.bearing:
        update["north"] = -sketch.bearing % 360
    if not (entry.units or file.units) and "units" in sketch.model_fields_set:
        update["units"] = sketch.units
    return entry.model_copy(update=update)


def warn_of_two_frames(site: Site, entry: Roof, notes: ReadingNotes) -> None:
    """Typed points beside a file that is turned or scaled otherwise than they are."""
    shapes = (*entry.obstacle, *entry.keep_out, *site.neighbour)
    has_typed_shapes = any(not (shape.file or shape.layer) for shape in shapes)
    has_positions = any(getattr(site.electrical, key) for key in POSITION_KEYS)
    has_points = entry.remove or entry.pin_rows or entry.framing.through
    if not (has_typed_shapes or has_positions or entry.dormer or entry.walkway or has_points):
        return
    name = entry.file.name if entry.file else ""
    bearing = -(entry.north or 0) % 360
    if entry.north is not None and abs((bearing - site.sketch.bearing + 180) % 360 - 180) > _SAME_ANGLE_DEG:
        message = f"north turns the roof in {name}, but not the obstacles and other points that are typed."
        remedy = f"If they are on the same page, put bearing = {bearing:g} in a [sketch] table, which turns both."
        notes.add("typed-not-turned", "warning", message, remedy)
    unit = unit_named(entry.units or "")
    if unit and unit != site.sketch.units and "units" not in site.sketch.model_fields_set:
        message = f"The roof in {name} is in {unit_in_words(unit)}, but typed points and lengths are in metres."
        remedy = f'Say which they are meant to be in a [sketch] table: units = "{unit}" or units = "m".'
        notes.add("typed-in-metres", "warning", message, remedy)
