"""`design`: properties go in, and a rule that has them or a proof that none does comes out.

Floats propose, exact arithmetic decides, and the checker has the last word.
"""
