"""The built-in protocols, and the functions that they compute."""
