"""From a formula to linear inequalities over counts of outsiders. No solver is involved.

The `profile` engine, the proofs for all n and the checker all build their constraints here.
Saved proofs refer to this package's variables, rows and obligations by name and position, so a change
to any of those needs a new format version.
"""
