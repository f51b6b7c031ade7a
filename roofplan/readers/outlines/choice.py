"""Which of a file's features an entry of the site file means."""

from collections.abc import Callable, Iterable, Sequence

from roofplan.readers.outlines.feature import ID_PROPERTIES, Feature, OutlineFile, as_text
from roofplan.readers.outlines.notes import ReadingNotes, names_text
from roofplan.readers.outlines.roles import BESIDE_ROOFS, is_land, role_in, role_of, stated_role
from roofplan.site.errors import InputError, did_you_mean
from roofplan.site.findings import Finding
from roofplan.site.limits import MAX_ROOFS
from roofplan.site.tables.sources import OutlineSource

_LAYERS_DIFFER = ("DXF", "GeoPackage", "Shapefile")
"""Formats whose layers hold unlike things, so that taking them all is never meant."""
LAND = "tagged as something other than a building"


class RoofFilter:
    """Says why a feature is not one of the roofs that `entry` means, where it names no ids."""

    def __init__(
        self, file: OutlineFile, entry: OutlineSource, claims: Sequence[OutlineSource], notes: ReadingNotes
    ) -> None:
        self._file = file
        self._entry = entry
        self._claims = [matcher(file, claim) for claim in claims]
        self._matches = matcher(file, entry)
        claimed = {layer_named(file, claim.layer) for claim in claims if claim.layer and not claim.where}
        self._layers = _roof_layers(file, entry, claimed, notes)
        self._has_plain = any(file.census.layers[layer] for layer in self._layers)

    def is_meant(self, feature: Feature) -> bool:
        """Whether it is among the features asked for, be it a usable roof or not."""
        if feature.layer not in self._layers or feature.is_hole or not self._matches(feature):
            return False
        role = (stated_role if self._entry.layer else role_of)(feature, self._entry.properties)
        return role in (None, "roof") and not any(claims(feature) for claims in self._claims)

    def objection(self, feature: Feature) -> str:
        if not feature.is_area or (feature.doubt and self._has_plain):
            return f"a {feature.kind.lower()}, not an area"
        return LAND if is_land(feature, self._file.census) else ""


def choose_roofs(
    file: OutlineFile, entry: OutlineSource, claims: Sequence[OutlineSource], notes: ReadingNotes
) -> list[Feature]:
    """The roofs of `entry`. Features that one of `claims` names as obstacles and the like are not among them."""
    if entry.feature:
        return _less_their_obstacles(pick(file, entry), entry)
    roofs = []
    wanted = RoofFilter(file, entry, claims, notes)
    for feature in filter(wanted.is_meant, file.features):
        if not (objection := wanted.objection(feature)):
            roofs.append(feature)
        elif objection == LAND:
            left_out = Finding("not-a-building", "warning", f"left out, as {LAND}.", "To take one, pass --feature ID.")
            notes.about(file.path.name, feature.id, left_out)
        elif feature.parts and not is_land(feature, file.census):
            remedy = "If it is a roof, draw it as a polygon, or pass --feature ID."
            left_out = Finding("outline-left-out", "warning", f"left out, as {objection}.", remedy)
            notes.about(file.path.name, feature.id, left_out, "closed line")
        if len(roofs) > MAX_ROOFS:
            cause = f"it holds over {MAX_ROOFS:,} outlines, too many for one site."
            raise InputError(file.path, cause, "Pick some with --feature ID, or run `roofplan batch`.")
    if not roofs:
        raise _nothing_found(file, entry)
    return roofs


def _less_their_obstacles(picked: list[Feature], entry: OutlineSource) -> list[Feature]:
    """A building's obstacles may share its id. One that is picked alone is meant as a roof."""
    roofs = [feature for feature in picked if role_of(feature, entry.properties) not in BESIDE_ROOFS]
    buildings = {feature.id.partition("~")[0] for feature in roofs}
    return [*roofs, *(feature for feature in picked if feature.id.partition("~")[0] not in buildings)]


def choose_shapes(file: OutlineFile, entry: OutlineSource) -> list[Feature]:
    """The features that an obstacle, keep-out or neighbour entry names."""
    if entry.feature:
        return pick(file, entry)
    held = _filled_layers(file)
    if not (entry.layer or entry.where) and file.format in _LAYERS_DIFFER and len(held) > 1:
        raise _ambiguous(file, held, 'Add layer = "NAME" to the entry.')
    found = [feature for feature in filter(matcher(file, entry), file.features) if not feature.is_hole]
    if not any(feature.is_area for feature in found):
        raise _nothing_found(file, entry)
    return found


def pick(file: OutlineFile, entry: OutlineSource) -> list[Feature]:
    """The features that `entry.feature` names: by id, or else by another name, or else by number."""
    wanted = {name.strip().casefold() for name in entry.feature}
    matches = matcher(file, entry, ids=False)
    found: dict[str, dict[int, list[Feature]]] = {}
    for feature in filter(matches, file.features):
        for rank, names in enumerate(_names_of(feature)):
            for name in wanted & names:
                is_exact = rank == 0 and feature.id in entry.feature  # in letter case too
                found.setdefault(name, {}).setdefault(-1 if is_exact else rank, []).append(feature)
    picked: dict[int, Feature] = {}
    for name in entry.feature:
        if not (ranked := found.get(name.strip().casefold())):
            hint = did_you_mean(
                name, [feature.id for feature in filter(matches, file.features) if feature.is_area][:5000]
            )
            among = " among those chosen" if entry.layer or entry.where or entry.exclude else ""
            raise InputError(file.path, f"no outline{among} has the id '{name}'.", f"{hint} {_inspect(file)}".strip())
        best = ranked[min(ranked)]
        if not any(feature.is_area for feature in best):
            raise InputError(file.path, f"'{name}' is a {best[0].kind.lower()}, not an area.", _inspect(file))
        picked |= {feature.number: feature for feature in best if feature.is_area}
    return list(picked.values())


def matcher(file: OutlineFile, entry: OutlineSource, *, ids: bool = True) -> Callable[[Feature], bool]:
    """A test of the entry's layer, property filters and ids."""
    named = [name for _, name in entry.properties if isinstance(name, str)]
    for key in filter(None, [*entry.where, *entry.exclude, *named]):
        if key.lower() not in file.census.properties:
            hint = did_you_mean(key, file.census.properties) or "It has no properties at all."
            raise InputError(file.path, f"no feature has a property '{key}'.", hint)
    layer = layer_named(file, entry.layer) if entry.layer else None
    where, exclude = (
        {key.lower(): {_plain(value) for value in values} for key, values in table.items()}
        for table in (entry.where, entry.exclude)
    )
    numbers = {feature.number for feature in pick(file, entry)} if ids and entry.feature else None

    def matches(feature: Feature) -> bool:
        return (
            layer in (None, feature.layer)
            and (numbers is None or feature.number in numbers)
            and all(_plain(feature.properties.get(key)) in values for key, values in where.items())
            and not any(_plain(feature.properties.get(key)) in values for key, values in exclude.items())
        )

    return matches


def layer_named(file: OutlineFile, name: str) -> str:
    """The file's own spelling of a layer. Features with no layer go by the file's name."""
    shown = {layer or file.path.stem: layer for layer in file.census.layers}
    if name in shown:
        return shown[name]
    if alike := [layer for label, layer in shown.items() if _plain(label) == _plain(name)]:
        return alike[0]
    near = did_you_mean(name, shown)
    remedy = f"{near if near.startswith('Did') else ''} Its layers: {_contents(file, file.census.layers)}."
    raise InputError(file.path, f"there is no layer '{name}'.", remedy.strip())


def _plain(value: object) -> str:
    return as_text(value).casefold().removesuffix(".0")


def _names_of(feature: Feature) -> tuple[set[str], ...]:
    others = {as_text(feature.properties[key]).casefold() for key in ID_PROPERTIES if key in feature.properties}
    return {feature.id.casefold()}, {feature.id.rpartition("~")[0].casefold(), *others} - {""}, {str(feature.number)}


def _filled_layers(file: OutlineFile) -> list[str]:
    return [layer for layer, count in file.census.layers.items() if count]


def _roof_layers(file: OutlineFile, entry: OutlineSource, claimed: set[str], notes: ReadingNotes) -> set[str]:
    if entry.layer:
        return {layer_named(file, entry.layer)}
    census = file.census
    free = [layer for layer in census.layers if layer not in claimed and role_in(layer) not in (*BESIDE_ROOFS, "other")]
    plain = [layer for layer in free if census.layers[layer]]
    named = [layer for layer in free if role_in(layer) == "roof" and (layer in plain or layer in census.doubtful)]
    # A roof layer that does not close must not lose to whatever else does.
    broken = [layer for layer in free if role_in(layer, whole=True) == "roof" and file.layer_findings.get(layer)]
    held = plain or [layer for layer in free if layer in census.doubtful]
    chosen = named or broken or held
    if file.format in _LAYERS_DIFFER and len(chosen) > 1 and not file.model_layers.issuperset(chosen):
        chosen = [layer for layer in chosen if role_in(layer, whole=True) == "roof"]
        if len(chosen) != 1:
            raise _ambiguous(file, list(dict.fromkeys([*named, *held])), "Pass --layer NAME.")
    if others := [layer or file.path.stem for layer in plain if layer not in chosen]:
        message = (
            f"{file.path.name}: the roofs are taken from layer {names_text(chosen)}, not from {names_text(others)}."
        )
        may_be_roofs = any(role_in(layer) == "roof" or layer in file.model_layers for layer in others)
        is_plain = file.format in _LAYERS_DIFFER and not may_be_roofs
        notes.add("layer-chosen", "info" if is_plain else "warning", message, "For another, pass --layer NAME.")
    return set(chosen)


def _contents(file: OutlineFile, layers: Iterable[str]) -> str:
    counts = {layer: file.census.layers[layer] for layer in layers}
    ranked = sorted(counts, key=lambda layer: not counts[layer])
    texts = []
    for layer in ranked:
        noun = "outline" if counts[layer] == 1 else "outlines"
        texts.append(f"{layer or file.path.stem} ({counts[layer] or 'no'} {noun})")
    return names_text(texts, 30) or "none"


def _ambiguous(file: OutlineFile, layers: list[str], remedy: str) -> InputError:
    return InputError(
        file.path, f"several layers hold outlines: {_contents(file, layers)}.", f"{remedy} {_inspect(file)}"
    )


def _nothing_found(file: OutlineFile, entry: OutlineSource) -> InputError:
    layers = [layer_named(file, entry.layer)] if entry.layer else list(file.census.layers)
    if entry.where or entry.exclude:
        return InputError(file.path, "no outline has the property values asked for.", _inspect(file))
    ranked = sorted(layers, key=lambda layer: role_in(layer) != "roof")
    if gaps := [finding for layer in ranked for finding in file.layer_findings.get(layer, ()) if finding.remedy]:
        detail = gaps[0].message.removeprefix(f"{file.path.name}: ")
        return InputError(file.path, f"no closed outline was found for the roof; {detail}", gaps[0].remedy)
    if any(file.census.layers[layer] for layer in layers):
        cause = "none of its outlines is a roof: they are marked as obstacles, land or the like."
        return InputError(file.path, cause, f"To take some all the same, pass --layer or --feature. {_inspect(file)}")
    if unread := next((finding for finding in file.findings if finding.code == "entities-unread"), None):
        detail = unread.message.removeprefix(f"{file.path.name}: ")
        remedy = "Bind external references, explode regions, and export solids as faces or meshes (MESHSMOOTH)."
        return InputError(file.path, f"no closed outline was found; {detail}", remedy)
    where = f"layer '{entry.layer}'" if entry.layer else "it"
    remedy = f"Its layers: {_contents(file, file.census.layers)}." if entry.layer else "Draw the roof as a polygon."
    return InputError(file.path, f"{where} holds no closed outline.", remedy)


def _inspect(file: OutlineFile) -> str:
    return f"`roofplan inspect {file.path.name}` lists what it holds."
