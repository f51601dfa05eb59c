"""The one engine for masked least squares: its equations, its search, and what real matrices add to it."""
