"""Part I: Volterra's model and D'Ancona's selachian data."""
