"""Sales in any layout, cleaned, and the demand that they show."""
