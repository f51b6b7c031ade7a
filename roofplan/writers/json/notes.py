"""The `findings` and `assumptions` sections, and the text of any JSON output."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from roofplan.site.findings import Assumption, Finding, worst_first


def finding_entry(finding: Finding) -> dict[str, str]:
    return {"code": finding.code, "severity": finding.severity, "message": finding.message, "remedy": finding.remedy}


def notes_sections(findings: Iterable[Finding], assumptions: Iterable[Assumption]) -> dict[str, Any]:
    return {
        "findings": [finding_entry(finding) for finding in worst_first(findings)],
        "assumptions": [asdict(assumption) for assumption in dict.fromkeys(assumptions)],
    }


def json_text(document: Mapping[str, Any]) -> str:
    """Strict JSON with one line for each entry of a section, so that it stays small and diffs well."""
    compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=lambda array: array.tolist()).encode

    def section(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        if isinstance(value, dict) and value:
            return "{\n    " + ",\n    ".join(f"{compact(k)}: {compact(v)}" for k, v in value.items()) + "\n  }"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(key)}: {section(value)}" for key, value in document.items()) + "\n}\n"
