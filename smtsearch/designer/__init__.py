"""The search over all rules. Floats propose, exact arithmetic decides, and the checker has the last word."""
