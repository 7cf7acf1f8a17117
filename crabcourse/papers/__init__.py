"""The sources, one subpackage for each part: models, data, claims and exercises."""
