"""Why a plan treats a trunk, a link or a rule as it does. The results are plain data."""
