"""From a question to a cross-checked result: choose an engine, drive it, and doubt its answer."""
