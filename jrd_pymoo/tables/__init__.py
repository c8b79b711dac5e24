"""Any file or frame to typed columns, with faults by place; and tables out. Nothing here knows what a table is of."""
