"""Our results beside another actuary's. Nothing here feeds the valuation."""
