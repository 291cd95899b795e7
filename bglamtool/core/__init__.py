"""What every layer shares: errors, limits, arrays, seeds, threads and memory."""
