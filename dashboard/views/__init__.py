"""The pages and their parts. Each reads top to bottom like what it draws."""
