"""The cheapest plan, in real numbers or in whole workers."""
