"""How well `track` matches fixes, how long it takes, and how well its speeds predict."""
