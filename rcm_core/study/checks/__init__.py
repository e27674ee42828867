"""What the rows must satisfy once they are read, and what is worth a warning."""
