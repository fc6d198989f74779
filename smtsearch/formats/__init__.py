"""Tournaments in; pictures and tables out."""
