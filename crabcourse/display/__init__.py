"""Figures, explorers and exercise widgets: these draw results and compute none."""
