"""Arcs to nodes: required passes become tasks, and routes become arcs again."""
