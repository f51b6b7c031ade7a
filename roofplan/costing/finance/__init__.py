"""Money over the years: the one cash-flow engine, with discounting, loans, tax and returns."""
