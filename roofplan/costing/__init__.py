"""Bill of materials, cash flows, life-cycle cost and carbon."""
