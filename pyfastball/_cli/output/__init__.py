"""What the command writes: tables and graphs, each saved whole or not at all."""
