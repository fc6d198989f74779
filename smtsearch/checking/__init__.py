"""`check` and `tight`: a request goes in, and cross-checked results come out.

This package chooses engines, drives them and doubts their answers. It knows none of them by name.
"""
