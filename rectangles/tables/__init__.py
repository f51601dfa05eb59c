"""Tools that synthesis and the measures share: a table with equal lines merged, sets as integers, trees."""
