"""One self-contained page, and figures to publish, from the result tables alone."""
