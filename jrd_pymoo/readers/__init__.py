"""One file for each kind of table: its columns, their spellings and its checks."""
