"""The verbs of the Python API. They print nothing; `smtsearch` exports the public ones."""
