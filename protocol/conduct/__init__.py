"""What an honest node chooses to sign, and when."""
