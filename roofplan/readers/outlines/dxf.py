"""DXF drawings, R12 to current, text or binary."""

import io
import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from roofplan.readers.outlines.dxf_curves import Curve, Tracer, layer_name
from roofplan.readers.outlines.dxf_outlines import outlines_of
from roofplan.readers.outlines.feature import Feature, OutlineFile, ring_area
from roofplan.readers.outlines.notes import listed
from roofplan.readers.outlines.reference import UNITS
from roofplan.readers.text import decode, read_bytes
from roofplan.site.errors import InputError
from roofplan.site.findings import Finding

_RESAVE = "Open it in your CAD program, and save it as DXF again."


def read_dxf(path: Path) -> OutlineFile:
    data = read_bytes(path)
    with _faults_explained(path):
        drawing, findings = _load(data, path)
        tracer = Tracer(path)
        layers = _by_layer(drawing, tracer.curves(drawing.modelspace()))
        code, north = drawing.header.get("$INSUNITS"), float(drawing.header.get("$NORTHDIRECTION", 0))
    if tracer.unread:
        message = f"{path.name}: these could not be drawn, and are left out: {listed(sorted(tracer.unread))}."
        findings.append(Finding("entities-unread", "warning", message, "If they matter, bind or explode them in CAD."))
    features: list[Feature] = []
    said = {}
    for layer, curves in layers.items():
        outlines, remarks = outlines_of(layer, curves)
        features += outlines
        said[layer] = tuple(replace(one, message=f"{path.name}: on layer {layer}, {one.message}") for one in remarks)
    features.sort(key=lambda feature: -ring_area(feature.parts[0][0]) if feature.parts else 0)
    units = next((name for name, (own, _, _) in UNITS.items() if own == code), None)
    # The header's angle runs anticlockwise, in radians.
    turn = round(-math.degrees(north) % 360, 2) % 360 if math.isfinite(north) else 0
    return OutlineFile(
        path, "DXF", tuple(features), units=units, north=turn, findings=tuple(findings), layer_findings=said
    )


@contextmanager
def _faults_explained(path: Path) -> Iterator[None]:
    log = logging.getLogger("ezdxf")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # ezdxf lets many kinds through for a damaged file
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(path, f"the drawing is damaged or cut short ({detail}).", _RESAVE) from None
    finally:
        log.setLevel(level)


def _load(data: bytes, path: Path) -> tuple[Drawing, list[Finding]]:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data)), []
    text = _text(data, path).strip() + "\n"
    # Recovery would read half a drawing without a word.
    entities = re.search(r"(?m)^\s*2[ \t]*\n[ \t]*ENTITIES[ \t]*$", text)
    if not entities or "ENDSEC" not in text[entities.end() :]:
        raise InputError(path, "this is not a whole DXF drawing; it may be cut short.", _RESAVE)
    try:
        return ezdxf.read(io.StringIO(text)), []
    except ezdxf.DXFError:
        drawing, _ = recover.read(io.BytesIO(text.encode("ascii", errors="dxfreplace")))
    message = f"{path.name} breaks the rules of DXF, and was read as far as it could be."
    return drawing, [Finding("drawing-recovered", "warning", message, "Check the outlines with `roofplan inspect`.")]


def _text(data: bytes, path: Path) -> str:
    """Text that is not UTF-8 is in the code page that the header names."""
    named = re.search(rb"\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)(\d+)", data[:100_000], re.IGNORECASE)
    for encoding in ("utf-8", f"cp{named[1].decode()}") if named else ():
        try:
            return decode(data.decode(encoding).encode(), path)
        except (LookupError, UnicodeError):
            continue
    return decode(data, path)


def _by_layer(drawing: Drawing, curves: list[Curve]) -> dict[str, list[Curve]]:
    """Layer names have no letter case in CAD; the layer table's spelling is kept."""
    spelling = {name.casefold(): name for name in (layer_name(layer.dxf.name) for layer in drawing.layers)}
    layers: dict[str, list[Curve]] = {}
    for curve in curves:
        layers.setdefault(spelling.setdefault(curve.layer.casefold(), curve.layer), []).append(curve)
    return layers
