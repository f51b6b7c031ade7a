"""The editor's addresses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, cast

from flask import Blueprint, Flask, Response, abort, current_app, request, send_from_directory
from werkzeug.exceptions import InternalServerError, RequestEntityTooLarge

from roofplan.editor.draft import Draft
from roofplan.editor.edits.background import set_picture
from roofplan.editor.edits.base import typed_length
from roofplan.editor.edits.forms import set_data_file
from roofplan.editor.edits.parse import parse_edit
from roofplan.editor.parts import search_parts
from roofplan.editor.picture import as_jpeg, check_picture, shown_picture
from roofplan.editor.planner import Superseded
from roofplan.editor.session import OutOfDate, Session
from roofplan.editor.tiles import TileServer
from roofplan.editor.uploads import MAX_UPLOAD_BYTES, Upload, UploadKind, keep_uploads
from roofplan.editor.views.forms import shape_form
from roofplan.editor.views.layout import layout_view
from roofplan.editor.views.notes import fault_views
from roofplan.editor.views.solids import solids_view, sun_view
from roofplan.readers.text import check_file
from roofplan.readers.validation import validate
from roofplan.site.errors import InputError
from roofplan.site.model import Location

Json = dict[str, Any]

_STATIC = Path(__file__).with_name("static")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}  # Windows may say otherwise
_MAX_EDIT_BYTES = 1_000_000
_APART_FROM_THE_EDITOR = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:; font-src data:"
)

routes = Blueprint("editor", __name__)


@dataclass(frozen=True)
class _Editor:
    session: Session
    tiles: TileServer | None


def make_app(session: Session, tiles: TileServer | None = None) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _MAX_EDIT_BYTES
    app.extensions["roofplan"] = _Editor(session, tiles)
    app.register_blueprint(routes)
    return app


def _editor() -> _Editor:
    return cast(_Editor, current_app.extensions["roofplan"])


def _session() -> Session:
    return _editor().session


def _state(**more: object) -> Json:
    tiles = _editor().tiles
    return _session().state() | {"tiles_from": tiles and tiles.host, "max_upload_bytes": MAX_UPLOAD_BYTES} | more


def _number(name: str) -> int:
    if (number := request.args.get(name, type=int)) is None:
        abort(400)
    return number


def _draft() -> Draft:
    """That of the revision which the page asks about."""
    return _session().draft_with(None, _number("revision"))


@routes.get("/")
@routes.get("/static/<path:name>")
def page(name: str = "index.html") -> Response:
    return send_from_directory(_STATIC, name, mimetype=_TYPES.get(Path(name).suffix))


@routes.get("/state")
def state() -> Json:
    _session().look_at_disk()
    return _state()


@routes.post("/edit")
def edit() -> Json:
    return _state(select=_session().change(parse_edit(request.json).apply, _number("revision")))


@routes.post("/<any(undo, redo, save, restore, discard, settle):action>")
def act(action: str) -> Json:
    session, history = _session(), _session().history
    actions: dict[str, Callable[[], None]] = {
        "undo": history.undo,
        "redo": history.redo,
        "save": session.save,
        "restore": partial(session.answer_offer, restore=True),
        "discard": partial(session.answer_offer, restore=False),
        "settle": history.settle_conflict,
    }
    with session.at(None):
        actions[action]()
        return _state()


@routes.route("/layout", methods=["GET", "POST"])
def layout() -> Json:
    """What is posted is an edit to try."""
    draft = _session().draft_with(parse_edit(request.json) if request.method == "POST" else None, _number("revision"))
    try:
        return layout_view(_session().laid_out(draft), draft.page)
    except InputError as error:
        return {"faults": fault_views(error, draft)}


@routes.get("/results")
def results() -> Json:
    draft = _draft()
    try:
        return _session().planner.results(draft)
    except InputError as error:
        return {"faults": fault_views(error, draft)}


@routes.get("/solids")
def solids() -> Json:
    draft = _draft()
    laid_out = _session().laid_out(draft).layout
    assert laid_out
    return solids_view(laid_out, draft.page)


@routes.get("/sun")
def sun() -> Json:
    draft = _draft()
    return sun_view(draft.site.latitude, _number("day") % 366, draft.page)


@routes.get("/form")
def form() -> Json:
    draft = _draft()
    if not 0 <= _number("shape") < len(draft.shapes):
        abort(404)
    return {"fields": shape_form(draft.shapes[_number("shape")], draft)}


@routes.get("/length")
def length() -> Json:
    return {"length": typed_length(_session().draft.page, request.args.get("text", ""))}


@routes.get("/parts/<any(module, inverter):kind>")
def parts(kind: str) -> Json:
    return {"parts": search_parts(kind, request.args.get("words", "")[:200], _session().draft)}


@routes.get("/picture")
def picture() -> Response:
    draft = _session().draft
    if "background" not in draft.tables:
        abort(404)
    window = (_number("left"), _number("top"), _number("right"), _number("bottom")) if "left" in request.args else None
    jpeg = as_jpeg(shown_picture(draft).placed.path, window)
    return Response(jpeg, mimetype="image/jpeg", headers={"Cache-Control": "private, max-age=3600"})


@routes.post("/upload/<any(picture, weather, meter):kind>")
def upload(kind: UploadKind) -> Json:
    request.max_content_length = MAX_UPLOAD_BYTES
    session = _session()
    uploads = [Upload(file.filename or "", file.stream) for file in request.files.getlist("file")]
    if kind == "picture":
        return _with_picture(uploads)
    kept = keep_uploads(kind, uploads, session.path.parent, check_file)
    session.change(lambda document, _: set_data_file(document, kind, kept.name))
    return _state()


@routes.post("/tiles")
def tiles() -> Json:
    server, draft = _editor().tiles, _session().draft
    if server is None or not 1 <= _number("zoom") <= 23:
        abort(404)
    location = draft.tables.get("location")
    place = draft.geo or (validate(Location, location, "location") if location else None)
    if place is None or place.longitude is None:
        raise InputError("map tiles", "the place is not known.", "Give the latitude and longitude, under Job.")
    return _with_picture(server.picture(place.latitude, place.longitude, _number("zoom")), credit=server.host)


def _with_picture(uploads: list[Upload], *, credit: str = "") -> Json:
    kept = keep_uploads("picture", uploads, _session().path.parent, check_picture)
    _session().change(partial(set_picture, file=kept, credit=credit))
    return _state()


@routes.post("/export")
def export() -> Json:
    package = _session().export()
    return vars(package) | {"folder": str(package.folder.absolute())}


@routes.get("/package/<name>")
def package_file(name: str) -> Response:
    package = _session().package
    if package is None or name not in package.files:
        abort(404)
    is_shown = name.endswith((".html", ".pdf", ".png"))
    reply = send_from_directory(package.folder.absolute(), name, as_attachment=not is_shown)
    # A browser's own viewers do not work in a sandbox.
    reply.headers["Content-Security-Policy"] = _APART_FROM_THE_EDITOR if name.endswith(".html") else "script-src 'none'"
    return reply


@routes.errorhandler(InputError)
def refused(error: InputError) -> tuple[Json, int]:
    first = fault_views(error, _session().draft)[0]
    return {"error": f"{first['message']} {first['remedy']}".strip()}, 422


@routes.errorhandler(OutOfDate)
def out_of_date(error: OutOfDate) -> tuple[Json, int]:
    return {}, 409


@routes.errorhandler(Superseded)
def superseded(error: Superseded) -> Json:
    return {"is_superseded": True}


@routes.errorhandler(RequestEntityTooLarge)
def too_large(error: RequestEntityTooLarge) -> tuple[Json, int]:
    return {"error": f"That is over the limit of {(request.max_content_length or 0) / 1e6:g} MB."}, 413


@routes.errorhandler(InternalServerError)
def failed(error: InternalServerError) -> tuple[Json, int]:
    return {"error": "roofplan failed on this; the terminal says where. Your work is kept, and can be undone."}, 500
