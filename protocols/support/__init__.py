"""What every package leans on: array types, checks of arguments, errors, labels, text and threads."""
