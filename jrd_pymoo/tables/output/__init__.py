"""Tables as CSV, Markdown, LaTeX and workbooks, in which a user's text stays text."""
