"""Tournaments, properties and results: plain data, standard library only."""
