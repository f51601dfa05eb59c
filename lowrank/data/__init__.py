"""Data and masks in memory, the norms, and low-rank answers kept as factors."""
