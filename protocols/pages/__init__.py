"""What the interactive pages share: a grid, a tree, their styles, and the code that joins a page."""
