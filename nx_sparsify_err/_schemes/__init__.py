"""How much each edge matters: scores and resistances."""
