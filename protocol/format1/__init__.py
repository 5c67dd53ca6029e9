"""What release 1.0.0 signed. This code only reads, and must go on reading it the same way."""
