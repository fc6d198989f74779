"""Saved results, and a checker for them that imports no solver."""
