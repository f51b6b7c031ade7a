"""An edit as the page sends it."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from roofplan.editor.edits.background import MovePicture, RemovePicture, ScalePicture, SetNorth
from roofplan.editor.edits.base import Edit
from roofplan.editor.edits.corners import AddCorner, RemoveCorner, Reshape
from roofplan.editor.edits.drawing import Add, Delete, Duplicate, Move, PlaceInverter, RemoveModule
from roofplan.editor.edits.forms import ChoosePart, RemoveDataFile, SetJobField, SetShapeField
from roofplan.editor.edits.roof_form import SetForm, TurnRoof
from roofplan.editor.edits.take_over import TakeOver
from roofplan.site.errors import InputError

_OfOutlines = Reshape | AddCorner | RemoveCorner | TakeOver
_OfShapes = Add | Duplicate | Move | Delete | PlaceInverter | RemoveModule | _OfOutlines
_OfForms = SetJobField | SetShapeField | ChoosePart | RemoveDataFile | SetForm | TurnRoof
_OfPictures = ScalePicture | SetNorth | MovePicture | RemovePicture
_ANY_EDIT: TypeAdapter[Edit] = TypeAdapter(Annotated[_OfShapes | _OfForms | _OfPictures, Field(discriminator="edit")])


def parse_edit(sent: Any) -> Edit:
    try:
        return _ANY_EDIT.validate_python(sent)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise InputError("edit", f"this is not an edit that can be made ({where}: {first['msg']}).") from None
