"""Part II: the blue crab intraguild models of Becker's poster and thesis."""
