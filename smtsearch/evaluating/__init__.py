"""`eval`: a rule and a tournament go in, and the chances and the best-paying thrown matches come out."""
