"""Searching the user's catalogue, the generic parts and the CEC tables."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from roofplan.editor.draft import Draft
from roofplan.readers.parts.catalogue import generic_catalogue, read_catalogue
from roofplan.readers.parts.cec import cec_keys, cec_rows

_MOST_OFFERED = 30


def search_parts(kind: str, words: str, draft: Draft) -> list[dict[str, str]]:
    """The parts whose names hold every word, those with a size first. With no words, the CEC tables are left out."""
    return list(islice(_found(kind, re.findall(r"[^\W_]+", words.casefold()), draft), _MOST_OFFERED))


def _found(kind: str, words: list[str], draft: Draft) -> Iterator[dict[str, str]]:
    def is_wanted(name: str) -> bool:
        return all(word in name.casefold() for word in words)

    catalogues = {"generic": generic_catalogue()}
    if isinstance(own := draft.tables.get("catalogue"), str):
        catalogues = {"your catalogue": read_catalogue(draft.path.parent / own)} | catalogues
    for source, catalogue in catalogues.items():
        for name in filter(is_wanted, catalogue.parts[kind]):
            yield _offer(name, catalogue.parts[kind][name], source)
    rows = cec_rows(kind) if words else {}
    for name in sorted(filter(is_wanted, rows), key=lambda name: not rows[name].get("Length")):
        yield _offer(name, cec_keys(kind, name), "CEC table")


def _offer(name: str, keys: Mapping[str, Any], source: str) -> dict[str, str]:
    power, length, width = (keys.get(key) for key in ("power", "length", "width"))
    facts = [f"{power:,.0f} W"] if isinstance(power, int | float) else []
    if isinstance(length, int | float) and isinstance(width, int | float):
        facts.append(f"{length:.2f} × {width:.2f} m")
    elif "voc" in keys and length is None:
        facts.append("size to be typed")
    return {"name": name, "facts": ", ".join([*facts, source])}
