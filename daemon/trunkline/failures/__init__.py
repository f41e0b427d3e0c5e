"""What each single failure would do to a plan: on backups alone, and once optimized again."""
