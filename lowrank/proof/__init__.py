"""The proof of the main theorem, carried out on one input."""
