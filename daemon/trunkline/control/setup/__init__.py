"""When an LSP or a lightpath is worth setting up, after "LSP and λSP Setup in GMPLS Networks".

`strategies.decide` is the whole decision, as a pure function of the values in `pairs`. Carrying it
out is the caller's business: `simulation` does so in a simulated network. Numbers in brackets are
the paper's equations.
"""
