"""Tools that synthesis and the measures share: reduced tables, sets as integers, and trees."""
