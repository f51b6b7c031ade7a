"""Layers, colours and line weights. Widths and dashes are millimetres on paper."""

from dataclasses import dataclass, replace

INK = "#1b2530"
GREY = "#66717d"
WHITE = "#ffffff"
TINT_OPACITY = 0.4

LAYERS = {
    "ROOF": INK,
    "ROOF-SETBACK": "#c8553d",
    "ROOF-OBSTACLES": "#7a6a58",
    "ROOF-SHADOWS": "#9aa3b5",
    "ROOF-WALKWAYS": "#c9a227",
    "ROOF-KEEP-OUTS": "#c8553d",
    "ROOF-NEIGHBOURS": "#5f8f55",
    "ROOF-FRAMING": "#b99a6b",
    "ROOF-WIND-ZONES": "#2a9d9a",
    "PV-MODULES": "#3572b0",
    "PV-RAILS": "#33475b",
    "PV-FITTINGS": "#0b7a5f",
    "PV-FIXINGS": "#d1342f",
    "PV-STRINGS": "#0f8a6c",
    "PV-CABLES": "#d1342f",
    "PV-EQUIPMENT": INK,
    "PV-LABELS": INK,
    "DIMENSIONS": INK,
    "NOTES": INK,
    "SHEET": INK,
}


@dataclass(frozen=True)
class Pen:
    layer: str
    width: float = 0.18
    """0 draws the fill alone."""
    fill: str | None = None
    dashes: tuple[float, ...] = ()
    colour: str | None = None
    """Default: the layer's."""
    legend: str = ""
    is_tint: bool = False
    """Whether what is under the fill shows through it."""

    @property
    def stroke(self) -> str:
        return self.colour or LAYERS[self.layer]


ROOF_SURFACE = Pen("ROOF", 0, fill="#f6f5f1")
ROOF = Pen("ROOF", 0.5, legend="Roof edge")
SETBACK = Pen("ROOF-SETBACK", dashes=(2, 1), legend="Setback line")
OBSTACLE = Pen("ROOF-OBSTACLES", 0.35, fill="#cfc5b6", legend="Obstacle")
SKYLIGHT = Pen("ROOF-OBSTACLES", 0.25, fill="#d5f0ee", legend="Skylight")
SPANNED = Pen("ROOF-OBSTACLES", 0.4, dashes=(1.2, 0.8), colour="#c98a3d", legend="Obstacle under modules")
SHADOW = Pen("ROOF-SHADOWS", 0.09, fill="#dfe1e8", legend="Shaded area")
WALKWAY = Pen("ROOF-WALKWAYS", 0.13, fill="#fbf0c4", legend="Walkway or fire path")
KEEP_OUT = Pen("ROOF-KEEP-OUTS", 0.13, fill="#f8dcd5", legend="Keep-out area")
NEIGHBOUR = Pen("ROOF-NEIGHBOURS", dashes=(1, 1), legend="Tree or neighbour")
OVER_A_PICTURE = {
    SHADOW: replace(SHADOW, fill="#6f7ca3", colour="#6f7ca3", is_tint=True),
    WALKWAY: replace(WALKWAY, fill="#ffe270", is_tint=True),
    KEEP_OUT: replace(KEEP_OUT, fill="#f0907c", is_tint=True),
    OBSTACLE: replace(OBSTACLE, fill="#a8977c", is_tint=True),
    SKYLIGHT: replace(SKYLIGHT, fill="#9ff0e8", is_tint=True),
    SETBACK: replace(SETBACK, width=0.25, colour="#b5371d"),
    NEIGHBOUR: replace(NEIGHBOUR, width=0.3, colour="#24591a"),
}
"""Stronger colours, with fills that let it through. A pale grey would make shade look lighter than the roof."""
MODULE = Pen("PV-MODULES", 0.13, fill="#d3e4f5", legend="Module")
DARK_MODULE = replace(MODULE, fill="#1f4a80", colour="#dbe7f5")
LIGHT_COLOURS = ("#24154f", "#4d1f82", "#7b2a8c", "#a83683", "#d04c68", "#e96f4a", "#f59a32", "#f5c431")
"""From the least light to the most. They grow steadily paler, so that they read in grey too."""
MODULE_EDGE = Pen("PV-MODULES", 1.0, legend="Module")
SUPPORT = Pen("NOTES", 0.35, colour=GREY, legend="Support")

EDGE_ZONE = Pen("ROOF-WIND-ZONES", 0.13, fill="#dcf1ef", legend="Wind edge zone")
CORNER_ZONE = Pen("ROOF-WIND-ZONES", 0.13, fill="#e3d3f0", colour="#8a5fb0", legend="Wind corner zone")
MEMBERS = {name: Pen("ROOF-FRAMING", 0.09, dashes=(2, 1), legend=name.capitalize()) for name in ("rafter", "purlin")}
MODULE_OUTLINE = Pen("PV-MODULES", 0.09, colour="#7fa6d1", legend="Module")
RAILS = {
    "beam": Pen("PV-RAILS", 0.6, colour="#c77d0a", legend="Beam"),
    "base rail": Pen("PV-RAILS", 0.5, colour="#c77d0a", legend="Base rail"),
    "rail": Pen("PV-RAILS", 0.35, legend="Rail"),
}
RAIL_MARK = Pen("PV-LABELS", colour="#1d4ed8")
ZONE_LETTER = Pen("PV-LABELS", colour="#6b2fa0")
SPLICE = Pen("PV-FITTINGS", 0.13, fill="#7fd6b5", legend="Splice")
CLAMPS = {
    "mid": Pen("PV-FITTINGS", 0.25, legend="Mid clamp"),
    "end": Pen("PV-FITTINGS", 0.5, colour="#1d4ed8", legend="End clamp"),
    "under-module": Pen("PV-FITTINGS", 0.5, colour="#c026a9", legend="End clamp under the module"),
}
FIXING = Pen("PV-FIXINGS", 0.18, fill=LAYERS["PV-FIXINGS"], legend="Fixing, foot or post")
STRAY_FIXING = Pen("ROOF-FRAMING", 0.35, colour="#b42318", legend="Needs blocking, or is obstructed")

_STRING_COLOURS = {
    "#1d4ed8": "#d6e2fb",
    "#0b7a5f": "#cfeee2",
    "#8434a8": "#eadaf3",
    "#9a5b00": "#fae6c4",
    "#b0246b": "#fadbe8",
    "#556b00": "#e4efc0",
}
STRINGS = tuple(Pen("PV-STRINGS", 0.5, colour=colour, legend="String") for colour in _STRING_COLOURS)
STRING_MODULES = tuple(
    Pen("PV-MODULES", 0.09, tint, colour="#8795a6", legend="Module, tinted by string")
    for tint in _STRING_COLOURS.values()
)
POSITIVE_LEAD = Pen("PV-CABLES", 0.25, legend="String cables, + and − together")
NEGATIVE_LEAD = Pen("PV-CABLES", 0.25, dashes=(1, 1), colour=INK, legend="Negative lead, to join the positive")
JUMPER = Pen("PV-CABLES", 1.0, dashes=(0.3, 1.2), colour=GREY, legend="Extension lead in a string")
CABLES = {
    "string": POSITIVE_LEAD,
    "array": Pen("PV-CABLES", 0.6, colour="#e07b00", legend="Array cable"),
    "battery": Pen("PV-CABLES", 0.6, colour="#7b3fa0", legend="Battery cable"),
    "ac": Pen("PV-CABLES", 0.6, colour="#1c7c3c", legend="AC cable"),
}
EQUIPMENT = Pen("PV-EQUIPMENT", 0.35, fill=WHITE, legend="Inverter or other plant")
COMBINER = Pen("PV-EQUIPMENT", 0.25, fill="#ffd9a0", legend="Combiner box")
BRANCH_MODULES = [replace(pen, legend=pen.legend.replace("string", "branch")) for pen in STRING_MODULES]
TRUNK = Pen("PV-CABLES", 0.6, colour="#e07b00", legend="Trunk cable")
JUNCTION_BOX = Pen("PV-EQUIPMENT", 0.25, fill="#ffd9a0", legend="Junction box")
SYMBOL = Pen("PV-EQUIPMENT", 0.25)
LABEL = Pen("PV-LABELS")
POSITIVE_END = Pen("PV-LABELS", 0.25, fill=WHITE, colour=LAYERS["PV-CABLES"])
NEGATIVE_END = Pen("PV-LABELS", 0.25, fill=WHITE)

DIMENSION = Pen("DIMENSIONS", 0.13)
TICK = Pen("DIMENSIONS", 0.35)
NOTE = Pen("NOTES")
QUIET = Pen("NOTES", 0.13, colour=GREY)
MASK = Pen("NOTES", 0, fill=WHITE)
SOLID = Pen("NOTES", fill=INK)
ALERT = Pen("NOTES", colour="#b42318")
SUN = Pen("NOTES", 0.35, dashes=(2, 1), colour="#d98200", legend="Design sun ray")
SUN_DISC = Pen("NOTES", 0.35, fill="#ffd25e", colour="#d98200")
DETAIL = Pen("NOTES", 0.25, dashes=(4, 1), colour="#7b3fa0", legend="Detail sheet")
BORDER = Pen("SHEET", 0.5)
RULE = Pen("SHEET")
FAINT = Pen("SHEET", 0.09, colour="#c5cad1")
