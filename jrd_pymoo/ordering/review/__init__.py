"""What a buyer looks at before signing: what is at stake, each supplier's total, and each item's reason and future."""
