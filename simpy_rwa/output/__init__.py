"""An answer, and the ways to lay it out: in a terminal, a web page, a notebook and charts."""
