"""Empty trips between terminals. Start at `times`; `connections` finds the best ones."""
