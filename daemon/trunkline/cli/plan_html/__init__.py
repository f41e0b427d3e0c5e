"""`plan --html`: a plan as one web page, which needs no script."""
