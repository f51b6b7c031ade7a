"""The `bill` section of plan.json."""

from typing import Any

from roofplan.costing.result import Bill


def bill_section(bill: Bill) -> list[dict[str, Any]]:
    return [
        {
            "key": line.key,
            "group": line.group,
            "description": line.description,
            "quantity": line.quantity,
            "unit": line.unit,
            "basis": line.basis,
            "unit_price": line.unit_price,
            "total": None if line.total is None else round(line.total, 2),
            "covered_by": line.covered_by,
        }
        for line in bill.lines
    ]
