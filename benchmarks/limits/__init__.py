"""What happens at and past the stated limits, and on Ctrl-C. Every input here is generated."""
