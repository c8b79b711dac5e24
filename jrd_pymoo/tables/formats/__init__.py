"""Each kind of file or frame as sheets of cells."""
