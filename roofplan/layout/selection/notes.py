"""What a layout says of the modules that whole strings leave out."""

from collections.abc import Iterator

from roofplan.layout.result import Layout, RoofLayout
from roofplan.layout.selection.candidates import Candidates
from roofplan.layout.selection.quotas import Quotas, Room
from roofplan.site.findings import Finding
from roofplan.site.wording import counted
from roofplan.topology.lengths import StringLengths

_MOST_NAMED = 5


def unstrung_reason(roof: RoofLayout, room: Room, lengths: StringLengths) -> str:
    """Why a plane that has positions holds nothing."""
    if not lengths.valid:
        return "no string length works."
    if lengths.spans_facings and not _is_parted(roof):
        return f"its positions make no whole string with the rest of its building, and one takes {lengths.text}."
    where = "between its paths" if _is_parted(roof) else "facing one way"
    return f"it has room for {counted(max(room), 'module')} {where}, and a string takes {lengths.text}."


def path_findings(layout: Layout, candidates: Candidates, lengths: StringLengths) -> Iterator[Finding]:
    """What it costs that no string crosses a path."""
    if not layout.unstrung or not any(map(_is_parted, layout.roofs)):
        return
    crossing = candidates.without_paths("never", "where-needed")
    more = crossing.quotas(lengths).at_most(layout.target or crossing.layout.module_count) - layout.module_count
    if more <= 0:
        return
    could_hold = zip(layout.roofs, crossing.capacities(lengths), strict=True)
    emptied = [f"'{roof.name}'" for roof, capacity in could_hold if capacity and not roof.capacity]
    message = f"No string crosses a fire path or walkway, which costs {counted(more, 'module')}"
    message += f" and leaves roof {', '.join(emptied[:_MOST_NAMED])} empty." if emptied else "."
    remedy = (
        f'Set layout.cross_paths = "where-needed" for {layout.module_count + more:,}, if the fire authority accepts '
        "a covered cable there. Or choose a device that takes other string lengths."
    )
    parted = [roof.name for roof in layout.roofs if _is_parted(roof) and roof.unstrung]
    yield Finding("paths-cost-modules", "warning", message, remedy).at(*parted)


def _is_parted(roof: RoofLayout) -> bool:
    return bool(roof.islands) and roof.cross_paths == "never"


def string_findings(layout: Layout, quotas: Quotas, lengths: StringLengths) -> Iterator[Finding]:
    if not (layout.unstrung and lengths.valid):
        return
    rule = f"a string takes {lengths.text} modules of {lengths.scope}"
    if any(map(_is_parted, layout.roofs)):
        rule += ", with no path between them"
    if layout.target and (next_whole := quotas.at_least(layout.target)):
        message = (
            f"{layout.target:,} modules make no whole strings here, so {layout.module_count:,} are placed: {rule}."
        )
        counts = " or ".join(f"{count:,}" for count in (layout.module_count, next_whole) if count)
        yield Finding("modules-unstrung", "error", message, f"Ask for {counts}, or use microinverters.")
        return
    short = sorted((roof for roof in layout.roofs if roof.unstrung), key=lambda roof: -roof.unstrung)
    where = [f"{roof.unstrung} on {roof.name}" for roof in short[:_MOST_NAMED]]
    if len(short) > _MOST_NAMED:
        where.append("…")
    total = sum(roof.unstrung for roof in short)
    message = f"{counted(total, 'position')} {'stays' if total == 1 else 'stay'} empty ({', '.join(where)}): {rule}."
    remedy = "A device that takes other string lengths, or microinverters, would use them."
    yield Finding("modules-unstrung", "warning", message, remedy).at(*(roof.name for roof in short))
