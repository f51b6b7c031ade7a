"""TOML as people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from roofplan.readers.text import read_text
from roofplan.site.errors import InputError


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's tables, with keys in lower case."""
    text = read_text(path)
    try:
        return dict(_lower_keys(tomllib.loads(text), path))
    except RecursionError:
        raise InputError(path, "the brackets nest too deeply.", "Check that this is the right file.") from None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        place = f"{path}, line {found[1]}" if found else path
        cause = str(error).replace(found[0], f": {line[:80]}") if found else str(error)
        raise InputError(place, f"this is not valid TOML ({cause}).", _toml_remedy(line)) from None


def _toml_remedy(line: str) -> str:
    if re.search("[“”‘’]", line):
        return 'Use straight quotation marks (").'
    if re.search("[\u00a0\u202f\u200b]", line):
        return "It holds a no-break or invisible space: type the line again."
    if "\\" in line:
        return "Write paths with / in place of \\."
    if re.search(r"=\s*-?\d+,\d+", line):
        return "Write decimals with a point."
    return "Write key = value, with text and units in quotation marks."


def _lower_keys(node: Any, path: Path) -> Any:
    if isinstance(node, list):
        return [_lower_keys(item, path) for item in node]
    if not isinstance(node, dict):
        return node
    lowered = {key.lower(): _lower_keys(value, path) for key, value in node.items()}
    if len(lowered) < len(node):
        twice = next(key for key in lowered if sum(other.lower() == key for other in node) > 1)
        raise InputError(path, f"'{twice}' is given twice, in different letter case.", "Keep one.")
    return lowered
