"""The method of Yu (2014), kept for comparison. Start at `column_generation`."""
