"""Pages and letters in the reader's language: which that is, the catalogues, and dates, numbers and lists."""
