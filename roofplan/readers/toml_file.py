"""TOML as people type it."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from roofplan.readers.text import read_text
from roofplan.site.errors import Faults, InputError

_MOST_LINES_MENDED = 50  # each costs a reading of the whole file
_STRAIGHT_QUOTES = str.maketrans("“”‘’", "\"\"''")
_INVISIBLE = "[\u00a0\u202f\u200b]"


class MistypedToml(InputError):
    """Lines that are not TOML. `mended` is a guess at the tables, fit only for finding their other faults."""

    mended: dict[str, Any]


def read_toml(path: Path, text: str | None = None) -> dict[str, Any]:
    """A TOML file's tables, with keys in lower case. `text` stands in for what is on the disk."""
    lines = (read_text(path) if text is None else text).split("\n")
    faults: list[InputError] = []
    while True:
        try:
            tables = dict(_lower_keys(tomllib.loads("\n".join(lines)), path))
            break
        except RecursionError:
            raise InputError(path, "the brackets nest too deeply.", "Check that this is the right file.") from None
        except ValueError as error:
            found = re.search(r" \(at line (\d+), column \d+\)", str(error))
            line = lines[int(found[1]) - 1].strip() if found else ""
            place = f"{path}, line {found[1]}" if found else path
            cause = str(error).replace(found[0], f": {line[:80]}") if found else str(error)
            mended, remedy = _mended(line, cause)
            faults.append(InputError(place, f"this is not valid TOML ({cause}).", remedy))
            if not found or mended == line or not _is_toml(mended) or len(faults) > _MOST_LINES_MENDED:
                Faults(faults).raise_any()
            else:
                lines[int(found[1]) - 1] = mended
    if faults:
        mistyped = MistypedToml(faults[0].place, faults[0].cause, faults[0].remedy, faults[1:])
        mistyped.mended = tables
        raise mistyped
    return tables


def _mended(line: str, cause: str) -> tuple[str, str]:
    """What a line that is not TOML probably means, and the remedy."""
    if cause.startswith(("Cannot declare", "Cannot overwrite", "Cannot mutate")):
        return line, "It is given twice. Put a table's keys under one heading, each once; head each roof [[roof]]."
    if not line or _is_toml(line) or cause.startswith("Unclosed"):
        return line, "Look here and above for a bracket or a quotation mark left open, or a missing comma."
    if re.search(r"=\s*[“”‘’]", line):
        return line.translate(_STRAIGHT_QUOTES), 'Use straight quotation marks (").'
    if re.search(_INVISIBLE, line):
        return re.sub(_INVISIBLE, " ", line), "It holds a no-break or invisible space: type the line again."
    if "\\" in line:
        return line.replace("\\", "/"), "Write paths with / in place of \\."
    if not (found := re.fullmatch(r"""([\w.-]+)\s*[=:]\s*([^\[{#]+?)\s*(?:#.*)?""", line)):
        return line, "Write key = value, with _ for spaces in a key, text in quotation marks, and # before a remark."
    key, value = found.groups()
    if _is_toml(f"{key} = {value}"):
        return f"{key} = {value}", f"Write {key} = {value}."
    if re.fullmatch(r"-?\d+,(\d\d?|\d{4,})|-?0,\d+", value):
        return f"{key} = {value.replace(',', '.')}", "Write decimals with a point."
    if re.fullmatch(r"-?\d+(,\d\d)*(,\d{3})+(\.\d+)?", value):
        whole = value.replace(",", "")
        decimals = f", or {value.replace(',', '.')} if the comma marks decimals" if value.count(",") == 1 else ""
        return f"{key} = {whole}", f"Write {whole}{'' if '.' in value else decimals}."
    if re.fullmatch(r"-?\.\d+", value):
        return f"{key} = {float(value)}", f"Write {float(value)}."
    if value.lower() in ("true", "false"):
        return f"{key} = {value.lower()}", f"Write {value.lower()}, in lower case."
    text = json.dumps(value[1:].removesuffix('"') if value.startswith('"') else value, ensure_ascii=False)
    return f"{key} = {text}", f"Text goes in quotation marks, as in {text}; a number stands alone, with no unit."


def _is_toml(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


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
