"""The one labelled table, into which masks and data are both converted, and how two of them are matched."""
