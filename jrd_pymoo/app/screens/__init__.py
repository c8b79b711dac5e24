"""The four screens, and the parts that they are made of."""
