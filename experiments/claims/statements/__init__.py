"""The claims. Each is a generator of cases, and its docstring states the result."""
