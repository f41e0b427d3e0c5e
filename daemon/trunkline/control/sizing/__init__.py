"""LSP sizes over time, after Bruni, Scoglio and Vergari. Numbers in brackets are their formulas."""
