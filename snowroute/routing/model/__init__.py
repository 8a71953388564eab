"""What is to be solved, and what an answer is. Start at `problem`."""
