"""What tests and benchmarks need to use the app in a real browser."""
