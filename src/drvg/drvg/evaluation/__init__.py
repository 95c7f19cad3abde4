"""Episodes, their results, benchmarks and pictures."""
