"""The buyer's desk: a local page on a project. It shows what `project` works out, and reckons nothing itself."""
