"""Maps, route books, charts and exports. Draws plans and tables, and computes none."""
