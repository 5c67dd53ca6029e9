"""Email addresses, phone numbers, member numbers and names: what each is, and its normal form."""
