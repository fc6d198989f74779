"""The rule language: terms, their exact interpreter, and rule files."""
