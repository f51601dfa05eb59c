"""From a mask to its structure, and to a protocol that computes it."""
