"""Where a map puts nodes and links, and how it colours them."""
