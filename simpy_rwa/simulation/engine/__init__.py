"""The compiled code that serves requests, and the two loops of the compiled engine."""
