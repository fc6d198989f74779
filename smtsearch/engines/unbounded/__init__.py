"""Proofs for every n from some least one on."""
