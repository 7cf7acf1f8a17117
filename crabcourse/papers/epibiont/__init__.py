"""Part III: crabs, mussels and an invasive epibiont, after Lyu and others (2020)."""
