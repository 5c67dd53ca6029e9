"""What the words on lists mean, in many languages. Nothing here knows of files or rows."""
