"""The searches for low-rank factors, which the models choose from."""
