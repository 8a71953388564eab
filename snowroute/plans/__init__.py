"""The plan: exact timing, saving and loading, and an independent check."""
