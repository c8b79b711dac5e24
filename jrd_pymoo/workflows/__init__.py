"""What a user calls with tables. Each reads them, hands them on, and returns the result."""
