"""One rule on one tournament: the chances, and the thrown matches that pay most."""
